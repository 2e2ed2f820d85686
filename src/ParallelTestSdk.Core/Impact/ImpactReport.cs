using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Impact;

/// <summary>Says why classes run, what was skipped, and which failures skipping would have missed.</summary>
internal sealed class ImpactReport(ImpactChoice choice, ImpactMode mode)
{
    private const string Prefix = "impact: ";
    private const int MaxReasons = 3;
    private const int MaxMissedNames = 20;

    private readonly List<TestEntry> ran = [];
    private readonly List<TestEntry> skipped = [];
    private readonly List<string> missed = [];

    /// <summary>A class's time in the runtime log, for one that another node of a queue chose to skip.</summary>
    public Func<string, double?> LoggedSeconds { get; set; } = _ => null;

    /// <param name="own">The tests of this machine.</param>
    public IEnumerable<RunEvent> AtStart(Inventory own, bool isDryRun, bool isInQueue)
    {
        var reasons = own.Classes.Select(testClass => choice[testClass.Name].WhyItRuns).OfType<string>().ToList();
        var must = mode == ImpactMode.Skip ? "must run" : "would run with skip";
        if (isInQueue && mode == ImpactMode.Skip && !isDryRun)
        {
            must += " if this is the queue's first node";
        }

        yield return new Noted(
            $"{Prefix}{reasons.Count} of {Words.Classes(own.Classes.Count)} {must}{Summarise(reasons)}"
        );

        foreach (var testClass in isDryRun ? own.Classes : [])
        {
            var fate = (choice[testClass.Name].WhyItRuns, mode) switch
            {
                ({ } why, _) => $"runs, since {why}",
                (_, ImpactMode.Skip) => "is skipped",
                _ => "runs only to be recorded",
            };
            yield return new Noted($"{Prefix}{testClass.Name} {fate}");
        }
    }

    public void On(RunEvent happened)
    {
        if (happened is not TestFinished { NotRun: false, Result.Test.IsExplicit: false } finished)
        {
            return;
        }

        var test = finished.Result.Test;
        (finished.Unchanged ? skipped : ran).Add(test);
        if (mode == ImpactMode.Record && finished.Result.Outcome == Outcome.Failed && choice.MaySkip(test.Class))
        {
            missed.Add(test.FullName);
        }
    }

    public IEnumerable<RunEvent> AtEnd()
    {
        if (missed.Count > 0)
        {
            var names = Words.FirstFew([.. missed.Order(StringComparer.Ordinal)], MaxMissedNames);
            yield return new Warned(
                WarningCode.ImpactWouldMiss,
                $"ParallelImpact=skip would have missed {Words.Count(missed.Count, "failure")}: {names}. "
                    + "If a test is not flaky, name what it reads in ParallelImpactInput, or give its group AlwaysRun"
            );
        }

        var seconds = skipped.Select(test => test.Class).Distinct().Sum(SecondsOf);
        var sizes = $"ran {PlanListing.Size(ran)}, skipped {PlanListing.Size(skipped)}";
        yield return new Noted($"{Prefix}{sizes}, and saved about {Duration.Format(seconds)} of test time")
        {
            IsClosing = true,
        };
    }

    private static string Summarise(List<string> reasons)
    {
        var commonestFirst = reasons.GroupBy(reason => reason).OrderByDescending(same => same.Count()).ToList();
        var shown = commonestFirst.Take(MaxReasons).Select(same => $"{same.Key} ({Words.Classes(same.Count())})");
        var more = commonestFirst.Count > MaxReasons ? "; ParallelDryRun=true lists the rest" : "";
        return reasons.Count == 0 ? "" : $": {string.Join("; ", shown)}{more}";
    }

    private double SecondsOf(string className) =>
        choice.MaySkip(className) ? choice[className].Seconds : LoggedSeconds(className) ?? 0;
}
