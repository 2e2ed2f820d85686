using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Running;

/// <summary>
/// Narrows what discovery found by the user's lists, and by the last run's failures. Only here are all of the tests
/// known, so it also warns of the names that match none.
/// </summary>
internal sealed class TestSelection(RunOptions options, Profile profile)
{
    private readonly NameList? include = ReadList("ParallelInclude", options.Include);
    private readonly NameList? exclude = ReadList("ParallelExclude", options.Exclude);

    public bool Narrows => HasLists || (OnlyLastFailed && profile.Failed.Count > 0);

    private bool HasLists => include is not null || exclude is not null;

    private bool OnlyLastFailed => options.Faults.LastFailed == LastFailed.Only;

    /// <param name="filtered">The user's request has a filter, which may be why a test is not found.</param>
    public Inventory Apply(Discovery discovery, bool filtered, Action<RunEvent> emit)
    {
        if (discovery.WhyUnshardable is { } why)
        {
            CheckCanRunUnselected(why);
        }

        var inventory = ApplyLists(discovery.Inventory, filtered, emit);
        if (!filtered && discovery.WhyUnshardable is null)
        {
            Warn(WarningCode.MatchesNoTest, PatternCheck.Unmatched(options, discovery.Inventory), emit);
        }

        Warn(WarningCode.AmbiguousName, PatternCheck.Ambiguous(options, discovery.Inventory), emit);
        return OnlyLastFailed ? KeepLastFailed(inventory, emit) : inventory;
    }

    private static NameList? ReadList(string property, string? path) =>
        path is null ? null : NameList.Read(property, path);

    private static void Warn(string code, IEnumerable<string>? warnings, Action<RunEvent> emit)
    {
        foreach (var warning in warnings ?? [])
        {
            emit(new Warned(code, warning));
        }
    }

    private static string WhyNothingIsLeft(Inventory found, ListMatch? included, bool filtered)
    {
        if (found.Tests.Count == 0)
        {
            return filtered ? "none matches the filter" : "discovery found none";
        }

        var tests = Words.Count(found.Tests.Count, "test") + (filtered ? " that the filter selects" : "");
        return included switch
        {
            null => $"ParallelExclude leaves none of the {tests}",
            { Tests.Count: 0 } => $"ParallelInclude names none of the {tests}",
            _ => "ParallelExclude names each test that ParallelInclude does",
        };
    }

    private Inventory ApplyLists(Inventory found, bool filtered, Action<RunEvent> emit)
    {
        var included = include?.Match(found, filtered);
        var excluded = exclude?.Match(found, filtered, excludes: true);
        Warn(WarningCode.MatchesNoTest, included?.Unmatched, emit);
        Warn(WarningCode.MatchesNoTest, filtered ? null : excluded?.Unmatched, emit);
        Warn(WarningCode.AmbiguousName, included?.Ambiguous, emit);
        Warn(WarningCode.AmbiguousName, excluded?.Ambiguous, emit);

        var selected = found.Select(included, excluded);
        if (HasLists && selected.Tests.Count == 0)
        {
            var why = WhyNothingIsLeft(found, included, filtered);
            emit(new Warned(WarningCode.NothingSelected, $"no test ran in {found.Assembly}: {why}"));
        }

        return selected;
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
