using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Plan;

/// <summary>What the user asked of <c>plan</c>.</summary>
/// <param name="Target">The seconds that the slowest node should keep within.</param>
/// <param name="Startup">The seconds from a job's start to its first test.</param>
internal sealed record NodeGoal(double Target, int MinNodes, int MaxNodes, double Startup, int WorkersPerNode);

/// <param name="Seconds">What each node is expected to take, with its start-up. Null if no time is known.</param>
/// <param name="Reason">Why there are this many nodes.</param>
internal sealed record NodePlan(ShardPlan Plan, IReadOnlyList<double>? Seconds, string Reason);

/// <summary>Picks the number of nodes for a target time, and deals the units of all projects to them.</summary>
internal sealed class NodePlanner
{
    /// <summary>Where the target is out of reach, a time this near the best is not worth another node.</summary>
    private const double NearEnoughFactor = 1.02;

    private const double MinClassSeconds = 0.001;

    private readonly IReadOnlyList<PlannedProject> projects;
    private readonly NodeGoal goal;
    private readonly bool hasTimes;

    /// <summary>The units of all projects, in the form that <see cref="Grouping"/> deals.</summary>
    private readonly List<Unit> units = [];

    /// <summary>What each of <see cref="units"/> stands for, by its name.</summary>
    private readonly Dictionary<string, PlannedUnit> originals = [];

    public NodePlanner(IReadOnlyList<PlannedProject> projects, NodeGoal goal)
    {
        this.projects = projects;
        this.goal = goal;

        var plannedUnits = projects.SelectMany(project => project.Units).ToList();
        var classes = plannedUnits.SelectMany(unit => unit.Classes);
        var knownTimes = classes.Select(entry => entry.Seconds).OfType<double>().ToArray();
        hasTimes = knownTimes.Length > 0;

        // A class without a time is taken to be a typical one. If none has a time, they are weighed by their methods.
        double? median = hasTimes ? Estimates.Median(knownTimes) : null;
        double Estimate(PlannedClass entry) => Math.Max(MinClassSeconds, entry.Seconds ?? median ?? entry.Methods);
        foreach (var planned in plannedUnits)
        {
            var name = $"{units.Count:0000000}";
            units.Add(new Unit(name, Tests: [], planned.Classes.Sum(Estimate)) { Alone = planned.Alone });
            originals[name] = planned;
        }
    }

    public NodePlan Plan()
    {
        var maxNodes = MaxUsefulNodes();
        if (!hasTimes)
        {
            var isEmpty = projects.Count > 0 && units.Count == 0;
            var why = isEmpty ? "there is no class to deal" : "there are no times to go by yet";
            return new NodePlan(ToShardPlan(Deal(maxNodes)), Seconds: null, why);
        }

        var bestSeconds = SlowestSeconds(maxNodes);
        var nodes = FewestNodes(bestSeconds, maxNodes);
        var shares = Deal(nodes);
        return new NodePlan(ToShardPlan(shares), Array.ConvertAll(shares, NodeSeconds), Reason(nodes, bestSeconds));
    }

    private static string NameOf(PlannedUnit unit) =>
        unit.Classes.Count > 1
            ? $"{unit.Classes[0].Name}, with {Words.Classes(unit.Classes.Count - 1)} bound to it,"
            : unit.Classes[0].Name;

    private int MaxUsefulNodes()
    {
        // With no project, as from an empty log, nothing is known about how much there is to run.
        if (projects.Count == 0)
        {
            return goal.MaxNodes;
        }

        return Math.Clamp(units.Count, goal.MinNodes, goal.MaxNodes);
    }

    /// <param name="bestSeconds">The time with <paramref name="maxNodes"/>.</param>
    private int FewestNodes(double bestSeconds, int maxNodes)
    {
        var nearBest = goal.Startup + ((bestSeconds - goal.Startup) * NearEnoughFactor);
        var acceptableSeconds = bestSeconds <= goal.Target ? goal.Target : nearBest;
        var secondsOnOneNode = units.Sum(Weight) / goal.WorkersPerNode;
        for (var nodes = goal.MinNodes; nodes < maxNodes; nodes++)
        {
            // The bound is checked first because it is much cheaper than dealing.
            var lowerBound = goal.Startup + (secondsOnOneNode / nodes);
            if (lowerBound <= acceptableSeconds && SlowestSeconds(nodes) <= acceptableSeconds)
            {
                return nodes;
            }
        }

        return maxNodes;
    }

    private string Reason(int nodes, double bestSeconds)
    {
        var target = $"the target of {Duration.Format(goal.Target)}";
        if (bestSeconds <= goal.Target)
        {
            var isRaisedByMin = nodes == goal.MinNodes && nodes > 1;
            return isRaisedByMin ? $"the fewest allowed that meet {target}" : $"the fewest that meet {target}";
        }

        if (goal.Startup >= goal.Target)
        {
            return $"{target} is out of reach: a node's start-up takes {Duration.Format(goal.Startup)}";
        }

        var longest = units.MaxBy(unit => unit.Seconds)!;
        if (goal.Startup + longest.Seconds > goal.Target)
        {
            var name = NameOf(originals[longest.Name]);
            return $"{target} is out of reach: {name} takes {Duration.Format(longest.Seconds)}";
        }

        return $"{target} needs more nodes than the maximum of {goal.MaxNodes}";
    }

    private ShardPlan ToShardPlan(List<Unit>[] shares)
    {
        var shardOf = new Dictionary<PlannedUnit, int>(ReferenceEqualityComparer.Instance);
        for (var index = 0; index < shares.Length; index++)
        {
            foreach (var unit in shares[index])
            {
                shardOf.Add(originals[unit.Name], index + 1);
            }
        }

        var placed = new List<PlannedProject>();
        foreach (var project in projects)
        {
            var placedUnits = project.Units.Select(unit => unit with { Shard = shardOf[unit] }).ToList();
            placed.Add(project with { Units = placedUnits });
        }

        return new ShardPlan(ShardPlan.CurrentVersion, shares.Length, placed);
    }

    private List<Unit>[] Deal(int nodes) => Grouping.ByWeight(units, nodes, Weight);

    /// <summary>A unit that runs alone keeps all of its node's workers waiting.</summary>
    private double Weight(Unit unit) => unit.Alone ? unit.Seconds * goal.WorkersPerNode : unit.Seconds;

    private double SlowestSeconds(int nodes) => Deal(nodes).Max(NodeSeconds);

    private double NodeSeconds(List<Unit> share)
    {
        var aloneSeconds = share.Where(unit => unit.Alone).Sum(unit => unit.Seconds);
        var workers = Grouping.ByWeight(share.Where(unit => !unit.Alone), goal.WorkersPerNode, unit => unit.Seconds);
        return goal.Startup + aloneSeconds + workers.Max(worker => worker.Sum(unit => unit.Seconds));
    }
}
