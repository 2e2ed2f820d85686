using ParallelTestSdk.Tool.Watch;

namespace ParallelTestSdk.UnitTests.Watching;

public class LoopGuardTests
{
    private const int Endless = 100;

    private readonly LoopGuard guard = new();

    [Fact]
    public void A_file_that_the_tests_write_starts_one_more_round_and_none_after_later_saves()
    {
        Assert.Equal(1, RoundsStartedBy(_ => Edit("out.json")));

        guard.NoteSave(Edit("Code.cs"));

        Assert.Equal(0, RoundsStartedBy(_ => Edit("out.json")));
    }

    [Fact]
    public void So_do_files_with_a_new_name_each_time()
    {
        Assert.Equal(1, RoundsStartedBy(round => New($"shot-{round}.png")));

        guard.NoteSave(Edit("Code.cs"));

        Assert.Equal(0, RoundsStartedBy(round => New($"later-{round}.png")));
    }

    [Fact]
    public void Files_in_a_new_folder_each_time_start_one_more_round() =>
        Assert.Equal(1, RoundsStartedBy(round => New($"run-{round}/shot.png")));

    [Fact]
    public void A_source_that_each_build_writes_starts_a_few_rounds() =>
        Assert.Equal(3, RoundsStartedBy(_ => Edit("Version.cs")));

    [Fact]
    public void Sources_in_a_new_folder_each_time_do_not_start_rounds_for_ever() =>
        Assert.InRange(RoundsStartedBy(round => New($"run-{round}/Made.cs")), 1, Endless - 1);

    [Fact]
    public void A_source_that_the_user_edits_may_cancel_many_rounds()
    {
        guard.NoteSave(Edit("Code.cs"));

        Assert.Equal(20, RoundsStartedBy(_ => Edit("Code.cs")));
    }

    [Fact]
    public void A_file_counts_again_after_a_whole_round_that_left_it_alone()
    {
        RoundsStartedBy(_ => Edit("data.json"));
        guard.EndRound(completed: true);

        Assert.True(guard.Counts(Edit("data.json")));
    }

    private static FileChange Edit(string name) => new(Path.GetFullPath(name), Existed: true);

    private static FileChange New(string name) => new(Path.GetFullPath(name), Existed: false);

    private int RoundsStartedBy(Func<int, FileChange> changeInRound)
    {
        for (var round = 0; round < Endless; round++)
        {
            var change = changeInRound(round);
            var counts = guard.Counts(change);
            Assert.Equal(!counts, guard.Ignored.Contains(change.Path));
            guard.EndRound(completed: !counts || change.Kind == FileKind.Other);
            if (!counts)
            {
                return round;
            }
        }

        return Endless;
    }
}
