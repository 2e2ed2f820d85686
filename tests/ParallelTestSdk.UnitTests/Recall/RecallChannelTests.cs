using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.UnitTests.Recall;

public sealed class RecallChannelTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly RecallChannel channel;
    private readonly RecallFiles host;

    public RecallChannelTests()
    {
        channel = new RecallChannel(folder["journal"]);
        host = new RecallFiles(folder["journal"]);
        channel.Open(new RecallOffer(RecallFramework.NUnit, []));
    }

    [Fact]
    public async Task Each_request_gets_its_own_answer()
    {
        var first = await Ask(number: 1, "A", "B");
        host.WriteAnswer(1, ["B"]);
        Assert.Equal(["B"], await first);

        var second = await Ask(number: 2, "C");
        host.WriteAnswer(2, ["C"]);
        Assert.Equal(["C"], await second);
    }

    [Fact]
    public async Task An_answer_counts_though_the_host_ends_at_once()
    {
        var answer = await Ask(number: 1, "A");

        host.WriteAnswer(1, ["A"]);
        channel.Close();

        Assert.Equal(["A"], await answer);
    }

    [Fact]
    public async Task A_host_that_ends_without_an_answer_gives_nothing_back()
    {
        var answer = await Ask(number: 1, "A");

        channel.Close();

        Assert.Empty(await answer);
    }

    [Fact]
    public void A_host_that_could_not_be_told_of_its_batch_is_not_waited_for()
    {
        var broken = new RecallChannel(Path.Combine(folder["missing"], "journal"));
        broken.Open(new RecallOffer(RecallFramework.NUnit, []));
        Directory.CreateDirectory(folder["missing"]);

        Assert.Empty(broken.GiveBack(["A"]));
    }

    [Theory]
    [InlineData(nameof(Outcome.Skipped), $"OneTimeSetUp: {RecallFiles.SkipReason}", true)]
    [InlineData(nameof(Outcome.Skipped), "OneTimeSetUp: Not today", false)]
    [InlineData(nameof(Outcome.Failed), RecallFiles.SkipReason, false)]
    public void Only_a_skip_for_our_reason_is_dropped(string outcome, string message, bool isDropped)
    {
        var test = new TestEntry("A.One", "A", "A.One", "One");

        var result = new TestResult(test, Enum.Parse<Outcome>(outcome), Message: message);

        Assert.Equal(isDropped, RecallChannel.WasGivenBack(result));
    }

    public void Dispose()
    {
        channel.Close();
        folder.Dispose();
    }

    /// <returns>The coming answer, once the request has reached the host.</returns>
    private async Task<Task<IReadOnlyCollection<string>>> Ask(int number, params string[] classes)
    {
        var answer = Threads.Run(() => channel.GiveBack(classes));
        Assert.Equal(classes, await TestWait.UntilAsync(() => host.ReadRequest(number)));
        return answer;
    }
}
