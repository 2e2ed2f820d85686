using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Runs one batch in a VSTest host.</summary>
internal sealed class VSTestHost : ITestHost
{
    private const int MaxTestsInSmallBatch = 200;
    private const double MinSecondsOfSlowTest = 0.02;
    private const int ResultsPerBundle = 100;

    private readonly HostSession session;
    private readonly RunRequest request;
    private readonly Func<Selector> currentSelector;
    private readonly Func<SuiteRecall?> currentRecall;
    private readonly RecallChannel recallChannel;
    private readonly string journalPath;
    private readonly ConsoleRelay console;
    private readonly Task<Connection?> connecting;
    private readonly XunitProcess? xunitProcess;
    private bool lingered;

    /// <param name="currentSelector">It changes when discovery ends, which may be after this host has started.</param>
    /// <param name="currentRecall">It is known only after discovery too.</param>
    public VSTestHost(
        HostSession session,
        RunRequest request,
        Func<Selector> currentSelector,
        Func<SuiteRecall?> currentRecall,
        string journalPath,
        ConsoleRelay console
    )
    {
        this.session = session;
        this.request = request;
        this.currentSelector = currentSelector;
        this.currentRecall = currentRecall;
        recallChannel = new RecallChannel(journalPath);
        this.journalPath = journalPath;
        this.console = console;
        xunitProcess = XunitProcess.For(request.Source, session);
        connecting = Threads.Run(ConnectAndLoadAdapters);
    }

    public bool HasExited => session.HasExited;

    public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        var errors = new HostErrors(console, batch.MayExcuse, batch.MayWiden);
        void Report(List<TestResult> results)
        {
            results.RemoveAll(RecallChannel.WasGivenBack);
            errors.CountFailures(results);
            report(results);
        }

        var recall = batch.MayRecall ? currentRecall() : null;
        recallChannel.Open(recall?.Offer(batch.Tests));
        var selected = batch.AsSelected() with { Serial = batch.Serial || recall is { NeedsSerialSettings: true } };
        var death = connecting.Result is { } connection
            ? RunBatch(connection, selected, Report, errors)
            : session.EndAndDescribeDeath();
        recallChannel.Close();
        var completed = death is null;
        var innerDeath = completed ? xunitProcess?.DescribeCrash() : null;
        var journal = FollowJournal().Read();
        if (!completed || innerDeath is not null || journal.Tests.Count > 0)
        {
            errors.StopKeepingBack();
        }

        return new BatchEnd(death, journal)
        {
            JournalIsExact = batch.Careful || currentSelector().ReportsOnTestThread,
            InnerDeath = innerDeath,
            Errors = errors.Close(completed),
            Refusal = errors.Refusal,
            Lingered = lingered,
        };
    }

    public JournalReader FollowJournal() => new(journalPath, currentSelector().Identify);

    public IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes) => recallChannel.GiveBack(classes);

    public void Kill(string because) => session.Kill(because);

    public void Dispose()
    {
        recallChannel.Close();
        xunitProcess?.Dispose();
        session.Dispose();
    }

    /// <summary>The host loads its adapters while it waits for a batch.</summary>
    private Connection? ConnectAndLoadAdapters()
    {
        var connection = session.Connect();
        connection?.Send(Message.InitializeRun, request.WriteAdapterPaths);
        return connection;
    }

    /// <returns>How the host died, or null if it completed the batch.</returns>
    private string? RunBatch(Connection connection, Batch batch, Action<List<TestResult>> report, HostErrors errors)
    {
        IdentifyTest identify = currentSelector().Identify;
        SendBatch(connection, batch);
        xunitProcess?.Watch(FollowJournal(), batch.Tests.Count);
        while (connection.Receive() is { } message)
        {
            var json = message.ReadPayload();
            switch (message.Type)
            {
                case Message.Results:
                    report(TestCaseReader.ReadResults(ref json, message.Body, identify));
                    break;
                case Message.RunCompleted:
                    var hasResults = json.Find("LastRunTests"u8);
                    report(hasResults ? TestCaseReader.ReadResults(ref json, message.Body, identify) : []);
                    return Complete(message.Payload);
                case Message.Log when !batch.IsWholeRequest && AdapterBanners.CountsTests(message):
                case Message.Log when batch.MayRecall && RecallChannel.MentionsGivingBack(message.ReadLog().Text):
                    break;
                default:
                    var isKeptBack = xunitProcess?.TryKeepCrashReport(message) ?? false;
                    if (!isKeptBack)
                    {
                        errors.Forward(message);
                    }

                    break;
            }
        }

        return session.EndAndDescribeDeath();
    }

    private void SendBatch(Connection connection, Batch batch)
    {
        var selector = currentSelector();
        var share = batch.IsWholeRequest ? new Share(request.Filter, Settings: []) : selector.Select(batch.Tests);
        if (batch.Serial)
        {
            share = selector.MakeSerial(share);
        }

        share = share.WithSettings(batch.Settings);
        if (DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write($"{session.Name} selects batch {batch.Id} with {share.DescribeSelection()}");
        }

        connection.Send(Message.StartRun, json => request.WriteRun(json, share, ResultsPerMessage(batch)));
    }

    /// <summary>
    /// A host that crashes loses the results that it kept back. So it sends each at once, unless the tests are so many
    /// and so quick that the messages would be most of their cost.
    /// </summary>
    private static int ResultsPerMessage(Batch batch)
    {
        if (batch.IsWholeRequest)
        {
            return ResultsPerBundle;
        }

        var tests = batch.Tests.Count;
        var isSmallOrSlow = tests <= MaxTestsInSmallBatch || batch.Seconds / tests >= MinSecondsOfSlowTest;
        return isSmallOrSlow ? 1 : ResultsPerBundle;
    }

    /// <returns>Null, unless the host says that it aborted its run.</returns>
    private string? Complete(JsonElement payload)
    {
        console.KeepAttachments(payload);
        lingered = !session.Close();

        var summary = payload.GetProperty("TestRunCompleteArgs");
        if (summary.TryGetProperty("Error", out var error) && error.ValueKind == JsonValueKind.Object)
        {
            var reason = error.TryGetProperty("Message", out var message) ? message : error;
            return $"it aborted its run: {reason}";
        }

        var aborted = summary.GetProperty("IsAborted").GetBoolean() || summary.GetProperty("IsCanceled").GetBoolean();
        return aborted ? "it aborted its run" : null;
    }
}
