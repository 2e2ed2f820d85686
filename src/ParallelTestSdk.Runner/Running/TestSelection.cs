using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Narrows what discovery found by the user's lists, and by the last run's failures.</summary>
internal sealed class TestSelection(RunOptions options, Profile profile)
{
    private readonly NameList? include = options.Include is null
        ? null
        : NameList.Read("ParallelInclude", options.Include);
    private readonly NameList? exclude = options.Exclude is null
        ? null
        : NameList.Read("ParallelExclude", options.Exclude);

    public bool Narrows => (include ?? exclude) is not null || OnlyFailures;

    private bool OnlyFailures => options.Faults.LastFailed == LastFailed.Only && profile.Failed.Count > 0;

    public Inventory Apply(Discovery discovery, bool filtered, Action<RunEvent> emit)
    {
        if (discovery.WhyNot is not null && (include ?? exclude) is not null)
        {
            throw new UserErrorException(
                UserErrorException.CannotApply,
                $"ParallelInclude and ParallelExclude cannot be applied: {discovery.WhyNot}."
            );
        }

        if (discovery.WhyNot is not null && options.Experiment?.Replay is not null)
        {
            throw new UserErrorException(
                UserErrorException.CannotApply,
                $"ParallelReplay cannot be applied: {discovery.WhyNot}."
            );
        }

        var inventory = discovery.Inventory.Select(include, exclude);
        foreach (
            var warning in new[]
            {
                include?.DescribeUnmatched(),
                filtered ? null : exclude?.DescribeUnmatched(),
            }.OfType<string>()
        )
        {
            emit(new Warned(WarningCode.MatchesNoTest, warning));
        }

        if (options.Faults.LastFailed != LastFailed.Only)
        {
            return inventory;
        }

        // Running nothing would be green, and prove nothing.
        var failed = new Inventory(
            inventory.Assembly,
            inventory.Tests.Where(test => profile.Failed.Contains(test.Method))
        );
        emit(
            new Noted(
                failed.Tests.Count > 0
                    ? $"only the last run's failures run: {Words.Count(failed.Tests.Count, "test")} of {inventory.Tests.Count}"
                    : "none of these tests failed last time, so all run"
            )
        );
        return failed.Tests.Count > 0 ? failed : inventory;
    }
}
