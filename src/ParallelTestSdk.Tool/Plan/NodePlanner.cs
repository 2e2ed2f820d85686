using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Plan;

/// <param name="Startup">The seconds from a job's start to its first test.</param>
/// <param name="Workers">Of each node.</param>
internal sealed record NodeGoal(double Target, int Min, int Max, double Startup, int Workers);

/// <param name="Seconds">What each node is expected to take, with its start-up. Null when there are no times to go by.</param>
/// <param name="Why">Why there are this many nodes.</param>
internal sealed record NodePlan(ShardPlan Plan, IReadOnlyList<double>? Seconds, string Why);

/// <summary>Picks the number of nodes for a target time, and deals the units of all projects to them together.</summary>
internal sealed class NodePlanner
{
    /// <summary>Where the target is out of reach, a time this near the best is not worth another node.</summary>
    private const double Margin = 1.02;

    private readonly IReadOnlyList<PlannedProject> projects;
    private readonly NodeGoal goal;
    private readonly Dictionary<string, PlannedUnit> sources = [];
    private readonly List<Unit> units = [];
    private readonly bool hasTimes;

    public NodePlanner(IReadOnlyList<PlannedProject> projects, NodeGoal goal)
    {
        (this.projects, this.goal) = (projects, goal);
        double[] logged =
        [
            .. projects
                .SelectMany(project => project.Units)
                .SelectMany(unit => unit.Classes)
                .Select(entry => entry.Seconds)
                .OfType<double>(),
        ];
        double? usual = logged.Length > 0 ? Estimates.Median(logged) : null;
        hasTimes = usual is not null;
        foreach (var unit in projects.SelectMany(project => project.Units))
        {
            units.Add(
                new(
                    $"{units.Count:0000000}",
                    [],
                    unit.Classes.Sum(entry => Math.Max(0.001, entry.Seconds ?? usual ?? entry.Methods))
                )
                {
                    Alone = unit.Alone,
                }
            );
            sources[units[^1].Name] = unit;
        }
    }

    public NodePlan Plan()
    {
        var most =
            units.Count > 0 ? Math.Clamp(units.Count, goal.Min, goal.Max)
            : projects.Count > 0 ? goal.Min
            : goal.Max;
        var (count, why) = hasTimes ? Choose(most) : (most, "there are no times to go by yet");
        var shares = Deal(count);
        var places = new Dictionary<PlannedUnit, int>(
            shares.SelectMany(
                (share, index) => share.Select(unit => KeyValuePair.Create(sources[unit.Name], index + 1))
            ),
            ReferenceEqualityComparer.Instance
        );
        return new(
            new(
                ShardPlan.CurrentVersion,
                count,
                [
                    .. projects.Select(project =>
                        project with
                        {
                            Units = [.. project.Units.Select(unit => unit with { Shard = places[unit] })],
                        }
                    ),
                ]
            ),
            hasTimes ? Array.ConvertAll(shares, Time) : null,
            why
        );
    }

    private (int Count, string Why) Choose(int most)
    {
        var best = Deal(most).Max(Time);
        var enough = best <= goal.Target ? goal.Target : goal.Startup + ((best - goal.Startup) * Margin);
        var work = units.Sum(Weight) / goal.Workers;
        var count = Enumerable
            .Range(goal.Min, most - goal.Min)
            .FirstOrDefault(nodes => goal.Startup + (work / nodes) <= enough && Deal(nodes).Max(Time) <= enough, most);
        var (target, longest) = (Duration.Format(goal.Target), units.MaxBy(unit => unit.Seconds)!);
        return (
            count,
            best <= goal.Target
                ? $"the fewest{(count == goal.Min && count > 1 ? " allowed" : "")} that meet the target of {target}"
            : goal.Startup >= goal.Target
                ? $"the target of {target} is out of reach: a node's start-up takes {Duration.Format(goal.Startup)}"
            : goal.Startup + longest.Seconds > goal.Target
                ? $"the target of {target} is out of reach: {Name(sources[longest.Name])} takes {Duration.Format(longest.Seconds)}"
            : $"the target of {target} needs more nodes than the maximum of {goal.Max}"
        );
    }

    private static string Name(PlannedUnit unit) =>
        unit.Classes[0].Name
        + (unit.Classes.Count > 1 ? $", with {Words.Classes(unit.Classes.Count - 1)} bound to it," : "");

    private List<Unit>[] Deal(int nodes) => Grouping.ByWeight(units, nodes, Weight);

    /// <summary>A unit that runs alone keeps all of its node's workers waiting.</summary>
    private double Weight(Unit unit) => unit.Seconds * (unit.Alone ? goal.Workers : 1);

    private double Time(List<Unit> share) =>
        goal.Startup
        + share.Where(unit => unit.Alone).Sum(unit => unit.Seconds)
        + Grouping
            .ByWeight(share.Where(unit => !unit.Alone), goal.Workers, unit => unit.Seconds)
            .Max(worker => worker.Sum(unit => unit.Seconds));
}
