using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Runner.VSTest;
using ParallelTestSdk.Runner.VSTest.Selectors;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.UnitTests.VSTest;

public class HostErrorsTests
{
    private const string Complaint = "Incorrect format for TestCaseFilter";

    [Theory]
    [InlineData(true, false, false)]
    [InlineData(true, true, true)]
    [InlineData(false, false, true)]
    public void An_error_fails_the_run_unless_the_host_had_no_result_and_a_wider_selection_follows(
        bool mayWiden,
        bool hasResult,
        bool failsRun
    )
    {
        using var listener = Connection.Listen(out var port);
        using var ours = Connection.To(port);
        using var console = new Connection(listener.Accept());
        var relay = new ConsoleRelay(
            ours,
            new ResultWriter(new Selector().Describe, () => "Shop.dll", workerOffset: 0),
            new ProjectLabel(Suites.Config())
        );
        var errors = new HostErrors(relay, mayExcuse: false, mayWiden);

        errors.Forward(ErrorMessage(Complaint));
        errors.CountFailures(hasResult ? [new TestResult(Suites.Test("A", "T1"), Outcome.Passed)] : []);
        var outsideTests = errors.Close(completed: true);
        ours.Dispose();

        Assert.Equal(failsRun ? Complaint : null, console.Receive()?.ReadError());
        Assert.Equal(failsRun ? [Complaint] : [], outsideTests);
        Assert.Equal(failsRun ? null : Complaint, errors.Refusal);
    }

    private static Message ErrorMessage(string text)
    {
        var payload = new { MessageLevel = Message.ErrorLevel, Message = text };
        return new Message(JsonSerializer.SerializeToUtf8Bytes(new { MessageType = Message.Log, Payload = payload }));
    }
}
