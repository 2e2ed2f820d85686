using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>Runs the suite with some groups, and adds the classes that turn out to be missing from them.</summary>
/// <param name="knowsAllClasses">The failed run was of the whole suite, so a wildcard is known to be exact.</param>
internal sealed class GroupTrial(SuiteTrials trials, IReadOnlyList<GroupRemedy> groups, bool knowsAllClasses)
{
    private const int MaxRuns = 3;

    private readonly HashSet<string> failedBefore =
    [
        .. trials.FailedRun.Failures.Select(failure => failure.Class.Name),
    ];
    private string? whyNotTried;

    /// <summary>The last run, which had the groups as they are now. Null if it could not be made.</summary>
    public SuiteResult? Result { get; private set; }

    public ProjectLines Lines =>
        ProjectLines.OfItems([.. groups.Select(group => group.Item(knowsAllClasses ? trials.Classes : []))]);

    private IEnumerable<string> Members => groups.SelectMany(group => group.Classes).Distinct();

    /// <param name="mustPass">The classes whose failure the groups are to avoid.</param>
    public void Run(IReadOnlyCollection<string> mustPass)
    {
        failedBefore.ExceptWith(mustPass.Concat(Members));
        try
        {
            for (var run = 1; run == 1 || (run <= MaxRuns && Grow()); run++)
            {
                Result = null;
                var label = groups.Count == 1 ? "a group" : "groups";
                Result = trials.RunSuiteWith($"the suite with {label} of {Words.Classes(Members.Count())}", Lines);
            }
        }
        catch (ExperimentException stop)
        {
            whyNotTried = stop.Message;
        }
    }

    /// <summary>Says whether the groups were tried, what came of it, and what they cost.</summary>
    public IEnumerable<string> Report()
    {
        if (Result is not { } result)
        {
            yield return $"The group was not tried. {OutputLine.Safe(whyNotTried ?? "")}";
            yield return Cost(trials.FailedRun);
            yield break;
        }

        if (TrialText.WhyItFailed(result, Unexcused()) is { } why)
        {
            yield return $"Tried, and the group did not help: {why}";
            yield break;
        }

        yield return $"Tried: {TrialText.Success(result)} {Cost(result.Run)}";
    }

    /// <summary>A class that failed before for another reason says nothing about the groups.</summary>
    private List<TestOccurrence> Unexcused() =>
        Result!.Failures.FindAll(failure => !failedBefore.Contains(failure.Class.Name));

    private bool Grow()
    {
        var before = Members.Count();
        foreach (var failure in Unexcused())
        {
            foreach (var group in groups)
            {
                group.Classes.AddRange([.. MissingFrom(group, failure).Except(group.Classes)]);
            }
        }

        return Members.Count() > before;
    }

    private static List<string> MissingFrom(GroupRemedy group, TestOccurrence failure)
    {
        var neighbours = failure.InOtherWorkers.Select(other => other.Name).ToList();
        return group.Rule switch
        {
            GroupRule.Together => [failure.Class.Name],
            GroupRule.OneAtOnce when group.Classes.Contains(failure.Class.Name) => neighbours,
            GroupRule.OneAtOnce when neighbours.Exists(group.Classes.Contains) => [failure.Class.Name],
            _ => [],
        };
    }

    private string Cost(Timeline run)
    {
        var classes = run.Hosts.SelectMany(host => host.Classes).ToList();
        double SecondsOf(GroupRemedy group) =>
            classes.Where(other => group.Classes.Contains(other.Name)).Sum(other => other.Seconds);

        var longest = groups.MaxBy(SecondsOf)!;
        var seconds = Duration.Format(SecondsOf(longest));
        if (classes.TrueForAll(other => longest.Classes.Contains(other.Name)))
        {
            return $"The cost: the group has all {seconds} of the tests, so more workers gain nothing.";
        }

        var all = Duration.Format(classes.Sum(other => other.Seconds));
        return $"The cost: {seconds} of the tests' {all} stay in one host, however many workers there are.";
    }
}
