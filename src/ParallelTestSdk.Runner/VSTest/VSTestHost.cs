using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Runs one batch in a VSTest host.</summary>
internal sealed class VSTestHost : ITestHost
{
    private readonly HostSession session;
    private readonly RunRequest request;
    private readonly Func<Selector> selector;
    private readonly string journalPath;
    private readonly ConsoleRelay console;
    private readonly Task<Connection?> connecting;
    private readonly XunitProcess? inner;
    private bool lingered;

    /// <param name="selector">It changes when discovery ends, which may be after this host has started.</param>
    public VSTestHost(
        HostSession session,
        RunRequest request,
        Func<Selector> selector,
        string journalPath,
        ConsoleRelay console
    )
    {
        (this.session, this.request, this.selector, this.journalPath, this.console) = (
            session,
            request,
            selector,
            journalPath,
            console
        );
        inner = XunitProcess.For(request.Source, session);
        connecting = Threads.Run(() =>
        {
            // This has the host load its adapters while it waits.
            var connection = session.Connect();
            connection?.Send(Message.InitializeRun, request.WriteAdapterPaths);
            return connection;
        });
    }

    public bool HasExited => session.HasExited;

    public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        var errors = new HostErrors(console, batch.MayExcuse);
        void Report(List<TestResult> results)
        {
            errors.Saw(results);
            report(results);
        }

        var death = connecting.Result is { } connection ? Converse(connection, batch, Report, errors) : session.Death();
        var journal = FollowJournal().Read();
        return new(death, journal)
        {
            JournalIsExact = batch.Careful || selector().ReportsInStep,
            InnerDeath = death is null ? inner?.Death() : null,
            Errors = errors.Close(completed: death is null),
            Lingered = lingered,
        };
    }

    public JournalReader FollowJournal() => new(journalPath, selector().Identify);

    public void Kill(string because) => session.Kill(because);

    public void Dispose()
    {
        inner?.Dispose();
        session.Dispose();
    }

    /// <summary>
    /// A host that crashes takes with it the results that it kept back, so it sends each at once unless the tests
    /// are so many and so quick that the messages would be most of their cost.
    /// </summary>
    private static int ResultsPerMessage(Batch batch) =>
        !batch.IsWholeRequest && (batch.Tests.Count <= 200 || batch.Seconds / batch.Tests.Count >= 0.02) ? 1 : 100;

    private Share ShareOf(Batch batch)
    {
        var share = batch.IsWholeRequest ? new(request.Filter, []) : selector().Select(batch.Tests);
        if (batch.Serial)
        {
            // xUnit and NUnit then also report each test on its own thread, before they run it.
            share = share with
            {
                Settings =
                [
                    .. share.Settings,
                    ("RunConfiguration/DisableParallelization", "true"),
                    .. selector().SerialSettings,
                ],
            };
        }

        return share;
    }

    private string? Converse(Connection connection, Batch batch, Action<List<TestResult>> report, HostErrors errors)
    {
        IdentifyTest identify = selector().Identify;
        connection.Send(Message.StartRun, json => request.WriteRun(json, ShareOf(batch), ResultsPerMessage(batch)));
        inner?.Watch(FollowJournal(), batch.Tests.Count);
        while (connection.Receive() is { } message)
        {
            var json = message.ReadPayload();
            switch (message.Type)
            {
                case Message.Results:
                    report(TestCaseReader.ReadResults(ref json, message.Body, identify));
                    break;
                case Message.RunCompleted:
                    report(
                        json.Find("LastRunTests"u8) ? TestCaseReader.ReadResults(ref json, message.Body, identify) : []
                    );
                    var payload = message.Payload;
                    console.Keep(payload);
                    lingered = !session.Close();
                    return Abortion(payload.GetProperty("TestRunCompleteArgs"));
                case Message.Log when inner?.TakesUp(message) == true:
                    break;
                default:
                    errors.Pass(message);
                    break;
            }
        }

        return session.Death();
    }

    private static string? Abortion(JsonElement completed) =>
        completed.TryGetProperty("Error", out var error) && error.ValueKind == JsonValueKind.Object
            ? $"it aborted its run: {(error.TryGetProperty("Message", out var message) ? message : error)}"
        : completed.GetProperty("IsAborted").GetBoolean() || completed.GetProperty("IsCanceled").GetBoolean()
            ? "it aborted its run"
        : null;
}
