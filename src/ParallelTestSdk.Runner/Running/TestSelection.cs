using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Narrows what discovery found by the user's lists, and by the last run's failures.</summary>
internal sealed class TestSelection(RunOptions options, Profile profile)
{
    private readonly NameList? include = ReadList("ParallelInclude", options.Include);
    private readonly NameList? exclude = ReadList("ParallelExclude", options.Exclude);

    public bool Narrows => HasLists || (OnlyLastFailed && profile.Failed.Count > 0);

    private bool HasLists => include is not null || exclude is not null;

    private bool OnlyLastFailed => options.Faults.LastFailed == LastFailed.Only;

    /// <param name="filtered">The user's request has a filter, which may be why an excluded test is not found.</param>
    public Inventory Apply(Discovery discovery, bool filtered, Action<RunEvent> emit)
    {
        if (discovery.WhyUnshardable is { } why)
        {
            CheckCanRunUnselected(why);
        }

        var inventory = discovery.Inventory.Select(include, exclude);
        WarnOfUnmatched(include, emit);
        if (!filtered)
        {
            WarnOfUnmatched(exclude, emit);
        }

        return OnlyLastFailed ? KeepLastFailed(inventory, emit) : inventory;
    }

    private static NameList? ReadList(string property, string? path) =>
        path is null ? null : NameList.Read(property, path);

    private static void WarnOfUnmatched(NameList? list, Action<RunEvent> emit)
    {
        if (list?.DescribeUnmatched() is { } warning)
        {
            emit(new Warned(WarningCode.MatchesNoTest, warning));
        }
    }

    private void CheckCanRunUnselected(string why)
    {
        if (HasLists)
        {
            throw new UserErrorException(
                UserErrorException.CannotApply,
                $"ParallelInclude and ParallelExclude cannot be applied: {why}."
            );
        }

        if (options.Experiment?.Replay is not null)
        {
            throw new UserErrorException(UserErrorException.CannotApply, $"ParallelReplay cannot be applied: {why}.");
        }
    }

    private Inventory KeepLastFailed(Inventory inventory, Action<RunEvent> emit)
    {
        var failed = new Inventory(
            inventory.Assembly,
            inventory.Tests.Where(test => profile.Failed.Contains(test.Method))
        );
        if (failed.Tests.Count == 0)
        {
            // Running nothing would be green, and prove nothing.
            emit(new Noted("none of these tests failed last time, so all run"));
            return inventory;
        }

        var count = Words.Count(failed.Tests.Count, "test");
        emit(new Noted($"only the last run's failures run: {count} of {inventory.Tests.Count}"));
        return failed;
    }
}
