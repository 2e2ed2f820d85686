using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>Asks one host to give back classes. The host's side is the startup hook's <c>HostRecall</c>.</summary>
internal sealed class RecallChannel(string journal)
{
    private const int PollMilliseconds = 10;

    private readonly RecallFiles files = new(journal);
    private readonly object asking = new();
    private int requestCount;
    private volatile bool isClosed;

    /// <summary>NUnit reports the tests of a fixture that it reached at the moment when that was given back.</summary>
    public static bool WasGivenBack(TestResult result) =>
        result.Outcome == Outcome.Skipped && MentionsGivingBack(result.Message ?? "");

    public static bool MentionsGivingBack(string text) =>
        text.Contains(RecallFiles.SkipReason, StringComparison.Ordinal);

    /// <summary>Call it before the host gets its batch.</summary>
    /// <param name="offer">Null if the host is not to give anything back.</param>
    public void Open(RecallOffer? offer)
    {
        if (offer is null)
        {
            Close();
            return;
        }

        try
        {
            files.WriteOffer(offer);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
            Close();
        }
    }

    /// <summary>The host will write no more answers.</summary>
    public void Close() => isClosed = true;

    /// <summary>Waits for the host's answer, or until the channel is closed.</summary>
    public IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes)
    {
        lock (asking)
        {
            try
            {
                return isClosed ? [] : Ask(classes);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                DiagnosticLog.Swallowed(error);
                Close();
                return [];
            }
        }
    }

    private string[] Ask(IReadOnlyCollection<string> classes)
    {
        requestCount++;
        files.WriteRequest(requestCount, classes);
        while (!isClosed)
        {
            if (files.ReadAnswer(requestCount) is { } given)
            {
                return given;
            }

            Thread.Sleep(PollMilliseconds);
        }

        // The host may have answered just before it ended.
        return files.ReadAnswer(requestCount) ?? [];
    }
}
