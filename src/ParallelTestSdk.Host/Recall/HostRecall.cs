using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Host.Recall;

/// <summary>
/// Answers the coordinator's requests to give back classes. No member throws: a host in which anything is not as
/// expected gives nothing back.
/// </summary>
internal sealed class HostRecall : IDisposable
{
    private const int PollMilliseconds = 20;

    private readonly object gate = new();
    private readonly RecallFiles files;

    /// <summary>Null if this host cannot give anything back.</summary>
    private readonly FrameworkRecall? framework;
    private bool isDisposed;

    private HostRecall(RecallFiles files, Func<RecallOffer, object, FrameworkRecall> create)
    {
        this.files = files;
        try
        {
            framework = create(files.ReadOffer(), gate);
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
        }

        new Thread(AnswerRequests) { IsBackground = true, Name = "ParallelTestSdk recall" }.UnsafeStart();
    }

    /// <returns>Null if the coordinator will not ask.</returns>
    public static HostRecall? StartUnderVSTest(string journal) => Start(journal, (offer, gate) =>
        {
            var run = VSTestRun.Find();
            return offer.Framework == RecallFramework.Xunit2
                ? new XunitRecall(new UnitProgress(offer.Tests), run, gate)
                : Create(offer, () => run.Executor);
        });

    /// <param name="request">Gives the framework's request its token. The adapter registers its objects there.</param>
    /// <returns>Null if the coordinator will not ask.</returns>
    public static HostRecall? StartUnderMtp(string journal, CancellationTokenSource request) =>
        Start(journal, (offer, _) => Create(offer, () => request));

    /// <inheritdoc cref="FrameworkRecall.TestStarting"/>
    public bool TestStarting(string name)
    {
        lock (gate)
        {
            return framework?.TestStarting(name) ?? true;
        }
    }

    /// <inheritdoc cref="FrameworkRecall.TestReported"/>
    public void TestReported()
    {
        lock (gate)
        {
            framework?.TestReported();
        }
    }

    /// <summary>Returns when all that was given back is in an answer.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
        }
    }

    private static HostRecall? Start(string journal, Func<RecallOffer, object, FrameworkRecall> create)
    {
        var files = new RecallFiles(journal);
        return files.HasOffer ? new HostRecall(files, create) : null;
    }

    private static FrameworkRecall Create(RecallOffer offer, Func<object?> adapter) =>
        offer.Framework == RecallFramework.NUnit
            ? new NUnitRecall(offer.Tests, adapter)
            : new MSTestRecall(new UnitProgress(offer.Tests), adapter);

    private void AnswerRequests()
    {
        try
        {
            var number = 1;
            while (!Volatile.Read(ref isDisposed))
            {
                if (files.ReadRequest(number) is { } classes && TryAnswer(number, classes))
                {
                    number++;
                }

                Thread.Sleep(PollMilliseconds);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The coordinator stops waiting when the batch ends, and the ledger finds what has not run.
            DiagnosticLog.Swallowed(error);
        }
    }

    private bool TryAnswer(int number, string[] classes)
    {
        lock (gate)
        {
            if (isDisposed || TryGiveBack(classes) is not { } given)
            {
                return false;
            }

            DiagnosticLog.Write($"gives back {given.Count} of {classes.Length} classes");
            files.WriteAnswer(number, given);
            return true;
        }
    }

    private List<string>? TryGiveBack(string[] classes)
    {
        try
        {
            return framework is null ? [] : framework.TryGiveBack(classes);
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            return [];
        }
    }
}
