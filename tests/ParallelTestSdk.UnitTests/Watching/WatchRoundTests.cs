using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;
using ParallelTestSdk.Tool.Watch;

namespace ParallelTestSdk.UnitTests.Watching;

public sealed class WatchRoundTests : IDisposable
{
    private readonly TempFolder folder = new();

    private WatchRound Round => new(folder.Root);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_released_round_runs_only_while_its_watch_wants_it()
    {
        using (Round.Open())
        {
            Round.Release();
            Assert.True(Round.WaitForRelease(CancellationToken.None));
        }

        Assert.False(Round.WaitForRelease(CancellationToken.None));
    }

    [Fact]
    public void A_build_and_a_reader_of_the_last_build_exclude_each_other()
    {
        using (Round.TryReadLastBuild())
        {
            Assert.False(Round.AnnounceBuild(TimeSpan.Zero));
        }

        Assert.True(Round.AnnounceBuild(TimeSpan.Zero));
        Assert.Null(Round.TryReadLastBuild());
    }

    [Fact]
    public void A_worker_that_was_not_set_up_is_an_error()
    {
        var project = new RunConfig { TargetFramework = "net10.0" };
        Round.WriteWorkers(project, [new Dictionary<string, string> { ["DB"] = "a=1\nb" }]);

        Assert.Equal("a=1\nb", Round.ReadWorker(project, 1)["DB"]);
        Assert.Throws<UserErrorException>(() => Round.ReadWorker(project, 2));
        Assert.Throws<UserErrorException>(() => Round.ReadWorker(new RunConfig { TargetFramework = "net8.0" }, 1));
    }

    [Theory]
    [InlineData("Code.cs", true, true, false)]
    [InlineData("data.json", false, false, false)]
    [InlineData("Tests.fsproj", true, false, true)]
    [InlineData("ci.runsettings", true, false, true)]
    public void The_kind_of_a_saved_file_decides_what_is_kept(string name, bool cancels, bool keepsParked, bool reads)
    {
        var next = new NextRound();

        next.Add(new FileChange(name, Existed: true));

        Assert.Equal((cancels, keepsParked, reads), (next.Interrupts, next.SuitsParkedRound, next.ReadsProjects));
    }

    [Fact]
    public void Output_waits_for_the_release_and_lacks_the_skipped_tests()
    {
        using var output = new RoundOutput();
        var shown = new List<string>();
        string[] lines =
        [
            "Test run",
            "  Skipped A.B [1 ms]",
            "skipped A.C (0ms)",
            "  Unchanged",
            "failed A.D",
            "  Why",
        ];
        Array.ForEach(lines, output.WriteLine);

        output.SendTo(shown.Add);
        output.WriteLine("  skipped: 2");

        Assert.Equal(["Test run", "failed A.D", "  Why", "  skipped: 2"], shown);
    }
}
