using System.Text.Json;

namespace ParallelTestSdk.Runner;

/// <summary>Runs one batch in a VSTest host.</summary>
internal sealed class VSTestHost(HostSession session, RunRequest request, Func<Selector> selector, string journalPath, ConsoleRelay console) : ITestHost
{
    public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        var death = session.Connect() is { } connection ? Converse(connection, batch, report) : session.Death();
        return new(death, new JournalReader(journalPath, selector().Identify).Read());
    }

    public void Kill(string because) => session.Kill(because);

    public void Dispose() => session.Dispose();

    /// <summary>
    /// A host that crashes takes with it the results that it kept back, so it sends each at once unless the tests
    /// are so many and so quick that the messages would be most of their cost.
    /// </summary>
    private static int ResultsPerMessage(Batch batch) => !batch.IsWholeRequest && (batch.Tests.Count <= 200 || batch.Seconds / batch.Tests.Count >= 0.02) ? 1 : 100;

    private string? Converse(Connection connection, Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        var share = batch.IsWholeRequest ? new(request.Filter, []) : selector().Select(batch.Tests);
        IdentifyTest identify = selector().Identify;
        connection.Send(Message.InitializeRun, request.WriteAdapterPaths);
        connection.Send(Message.StartRun, json => request.WriteRun(json, share, ResultsPerMessage(batch)));
        while (connection.Receive() is { } message)
        {
            var json = message.ReadPayload();
            switch (message.Type)
            {
                case Message.Results:
                    report(TestCaseReader.ReadResults(ref json, message.Body, identify));
                    break;
                case Message.RunCompleted:
                    report(json.Find("LastRunTests"u8) ? TestCaseReader.ReadResults(ref json, message.Body, identify) : []);
                    var payload = message.Payload;
                    console.Keep(payload);
                    session.Close();
                    return Abortion(payload.GetProperty("TestRunCompleteArgs"));
                default:
                    console.Forward(message);
                    break;
            }
        }

        return session.Death();
    }

    private static string? Abortion(JsonElement completed) =>
        completed.TryGetProperty("Error", out var error) && error.ValueKind == JsonValueKind.Object
            ? $"it aborted its run: {(error.TryGetProperty("Message", out var message) ? message : error)}"
            : completed.GetProperty("IsAborted").GetBoolean() || completed.GetProperty("IsCanceled").GetBoolean() ? "it aborted its run" : null;
}
