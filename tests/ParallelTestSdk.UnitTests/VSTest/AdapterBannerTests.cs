using System.Text.Json;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Runner.VSTest;
using ParallelTestSdk.Runner.VSTest.Selectors;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.UnitTests.VSTest;

public class AdapterBannerTests
{
    [Theory]
    [InlineData("[xUnit.net 00:00:00.0#] xUnit.net VSTest Adapter v3.1.5+1b188a7b0a (64-bit .NET 10.0.12)")]
    [InlineData("[xUnit.net 00:00:00.2#]   Discovering: Shop")]
    [InlineData("[xUnit.net 00:00:00.4#]   Discovered:  Shop")]
    [InlineData("[xUnit.net 00:00:00.5#]   Starting:    Shop (parallel test collections = on [2 threads])")]
    [InlineData("NUnit Adapter 6.3.1.0: Test execution started")]
    [InlineData("Running selected tests in /src/Shop.dll")]
    [InlineData("Test Parallelization enabled for /src/Shop.dll (Workers: 2, Scope: ClassLevel)")]
    [InlineData("Parallelisierung aktiviert für C:\\Shop.exe (Worker: 2, Bereich: MethodLevel)")]
    public void A_banner_shows_once(string banner) =>
        Assert.Equal([banner.Replace('#', '1')], Relayed(banner.Replace('#', '1'), banner.Replace('#', '2')));

    [Theory]
    [InlineData("[xUnit.net 00:00:03.4#]   Finished:    Shop")]
    [InlineData("NUnit Adapter 4.6.0.0: Test execution complete")]
    public void An_adapter_finishes_once_and_last(string banner) =>
        Assert.Equal(
            ["output", banner.Replace('#', '2')],
            Relayed(banner.Replace('#', '1'), banner.Replace('#', '2'), "output")
        );

    [Theory]
    [InlineData("connecting")]
    [InlineData("Starting:    Shop")]
    [InlineData("Running all tests in the cart")]
    [InlineData("[xUnit.net 00:00:01.40]       Stack Trace:")]
    [InlineData("NUnit Adapter 6.3.1.0: Test execution started\nand a test's own line")]
    public void What_tests_write_shows_each_time(string text) => Assert.Equal([text, text], Relayed(text, text));

    [Fact]
    public void A_fault_names_a_project_that_is_one_of_several() =>
        Assert.Equal(["[Shop] ParallelTestSdk: it broke"], Relayed(relay => relay.On(new RunFailed("it broke"))));

    private static List<string> Relayed(params string[] texts) =>
        Relayed(relay =>
        {
            foreach (var text in texts)
            {
                var payload = new { MessageLevel = Message.InformationLevel, Message = text };
                var body = JsonSerializer.SerializeToUtf8Bytes(new { MessageType = Message.Log, Payload = payload });
                relay.Forward(new Message(body));
            }
        });

    private static List<string> Relayed(Action<ConsoleRelay> run)
    {
        using var listener = Connection.Listen(out var port);
        using var ours = Connection.To(port);
        using var console = new Connection(listener.Accept());
        var relay = new ConsoleRelay(
            ours,
            new ResultWriter(new Selector().Describe, () => "Shop.dll", workerOffset: 0),
            new ProjectLabel(Suites.Config("TargetPath=Shop.dll", "RequestedFile=Shop.slnx"))
        );

        run(relay);
        relay.Complete();

        var texts = new List<string>();
        while (console.Receive() is { Type: Message.Log } message)
        {
            texts.Add(message.ReadLog().Text);
        }

        return texts;
    }
}
