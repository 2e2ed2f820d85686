using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Impact;

/// <summary>Which of the selected classes a change may affect, and why.</summary>
internal sealed class ImpactChoice
{
    private readonly Dictionary<string, Standing> standings = [];

    /// <param name="standingOf">What the receipts say of a class.</param>
    /// <param name="lastFailed">
    /// The methods that failed in this machine's last run, which may have kept no receipts.
    /// </param>
    public ImpactChoice(
        Inventory inventory,
        Func<TestClass, Standing> standingOf,
        SuiteFacts facts,
        IsolationOptions isolation,
        IReadOnlySet<string> lastFailed
    )
    {
        foreach (var testClass in inventory.Classes)
        {
            var always = isolation.Groups.FirstOrDefault(group =>
                group.AlwaysRun && testClass.Tests.Any(group.Pattern.Matches)
            );
            standings[testClass.Name] = always is null
                ? standingOf(testClass)
                : new Standing($"the ParallelGroup {always.Name} has AlwaysRun") { KeepApart = true };
        }

        var units = UnitsOf(inventory, facts, isolation);
        RunWhole(units);
        var settled = units.Where(unit =>
            unit.TrueForAll(name => this[name] is { WhyItRuns: null, PassedInThisBuild: false })
        );
        UnchangedOnAllNodes = settled.SelectMany(unit => unit).ToHashSet();

        foreach (var test in inventory.Tests.Where(test => lastFailed.Contains(test.Method)))
        {
            if (MaySkip(test.Class))
            {
                standings[test.Class] = new Standing(HostRecords.Failed) { KeepApart = true };
            }
        }

        RunWhole(units);
    }

    /// <summary>
    /// The classes that every shard with the same store finds unchanged, even one that starts after another has saved
    /// its receipts there.
    /// </summary>
    public IReadOnlySet<string> UnchangedOnAllNodes { get; }

    public Standing this[string className] => standings[className];

    public bool MaySkip(string className) => standings.GetValueOrDefault(className) is { WhyItRuns: null };

    /// <summary>The classes of each unit. MaxAtOnce binds classes only to limit them, so it is left out.</summary>
    private static List<List<string>> UnitsOf(Inventory inventory, SuiteFacts facts, IsolationOptions isolation)
    {
        var binding = isolation with { Groups = [.. isolation.Groups.Where(group => group.Together)] };
        var estimates = new Estimates(inventory, new RuntimeLog(), unknownRuntime: null);
        var units = UnitBuilder.Build(inventory, estimates, facts, binding, deal: (_, _) => []);
        return units.ConvertAll(unit => unit.Tests.Select(test => test.Class).Distinct().ToList());
    }

    /// <summary>The classes of a unit may build on each other.</summary>
    private void RunWhole(List<List<string>> units)
    {
        foreach (var unit in units)
        {
            if (unit.Find(name => !MaySkip(name)) is { } running)
            {
                foreach (var name in unit.FindAll(MaySkip))
                {
                    standings[name] = new Standing($"it must stay with {running}");
                }
            }
        }
    }
}
