using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.VSTest;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.UnitTests.VSTest;

public class WireTests
{
    private const string NamesItsLog = """
        {"Version":3,"MessageType":"TestSession.Message","Payload":{"MessageLevel":0,"Message":"Logging TestHost Diagnostics in file: host.log"}}
        """;

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(7)]
    public void A_host_is_asked_once_for_a_version_whose_results_we_read(int version)
    {
        var (agreed, offers) = Agree(Chooses(version));

        Assert.Equal(version, agreed);
        Assert.Equal([7], offers);
    }

    [Fact]
    public void A_host_of_the_Test_SDK_16_7_is_brought_down_from_version_3_to_2()
    {
        var (agreed, offers) = Agree(Chooses(3), Chooses(2));

        Assert.Equal(2, agreed);
        Assert.Equal([7, 2], offers);
    }

    [Fact]
    public void Under_diag_its_second_answer_comes_after_a_message() =>
        Assert.Equal(2, Agree(Chooses(3), NamesItsLog, Chooses(2)).Agreed);

    [Fact]
    public void A_host_that_goes_away_before_its_second_answer_has_agreed_on_nothing() =>
        Assert.Null(Agree(Chooses(3)).Agreed);

    [Theory]
    [InlineData(null, 2000)]
    [InlineData("500", 2000)]
    [InlineData("soon", 2000)]
    [InlineData("-5", 2000)]
    [InlineData("30000", 30000)]
    [InlineData("-1", Timeout.Infinite)]
    public void A_host_may_take_as_long_to_exit_as_the_user_allows_VSTest(string? value, int milliseconds)
    {
        var timeouts = HostTimeouts.Read(name => name == "VSTEST_TESTHOST_SHUTDOWN_TIMEOUT" ? value : null);

        Assert.Equal(new HostTimeouts(TimeSpan.FromSeconds(90), TimeSpan.FromMilliseconds(milliseconds)), timeouts);
    }

    [Theory]
    [InlineData("""{"Key":{"Id":"TestObject.Traits"}}""")]
    [InlineData("""{"Value":[]}""")]
    public void A_property_without_a_key_or_a_value_hides_nothing_after_it(string property)
    {
        const string Traits = """{"Key":{"Id":"TestObject.Traits"},"Value":[{"Key":"Needs","Value":"Db"}]}""";
        var text = $$"""[{"Properties":[{{property}},{{Traits}}],"Id":"1"},{"Id":"2"}]""";
        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(text));
        json.Read();
        var tests = new List<WireTest>();

        TestCaseReader.ReadTests(ref json, tests.Add);

        Assert.Equal(["1", "2"], tests.Select(test => test.Id));
        Assert.Equal([new Trait("Needs", "Db")], tests[0].Traits);
    }

    private static string Chooses(int version) => $$"""{"MessageType":"ProtocolVersion","Payload":{{version}}}""";

    /// <param name="answers">All that the host ever says.</param>
    private static (int? Agreed, List<int> Offers) Agree(params string[] answers)
    {
        using var listener = Connection.Listen(out var port);
        using var ours = Connection.To(port);
        var socket = listener.Accept();
        using var host = new Connection(socket);
        foreach (var answer in answers)
        {
            host.Send([Encoding.UTF8.GetBytes(answer)]);
        }

        socket.Shutdown(System.Net.Sockets.SocketShutdown.Send);
        int? agreed = Handshake.TryAgree(ours) ? ours.Version : null;
        ours.Send(Message.Terminate, json => json.WriteNullValue());

        var offers = new List<int>();
        while (host.Receive() is { Type: Message.VersionCheck } offer)
        {
            offers.Add(offer.ReadPayload().GetInt32());
        }

        return (agreed, offers);
    }
}
