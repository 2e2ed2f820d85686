using System.Globalization;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Runs the suite again and again, grouped by a new seed each time, until something fails.</summary>
internal sealed class Stress(DiagnoseOptions options, Experiments experiments, Investigation inquest, TextWriter output)
{
    /// <param name="rounds">Null for as many as the budget allows.</param>
    /// <returns>Whether all passed.</returns>
    public bool Run(int firstSeed, int? rounds)
    {
        var passed = 0;
        try
        {
            for (; rounds is null || passed < rounds; passed++)
            {
                if (!Round(passed + 1, (firstSeed + (long)passed).ToString(CultureInfo.InvariantCulture)))
                {
                    return false;
                }
            }
        }
        catch (ExperimentException stop)
        {
            // The budget is how a run without a count of rounds is meant to end.
            if (rounds is not null || passed == 0 || !stop.IsFinal)
            {
                output.WriteLine($"Stopped in round {passed + 1}. {Words.Safe(stop.Message, 2000)}");
                return false;
            }
        }

        output.WriteLine($"Nothing failed in {Words.Count(passed, "round")}.");
        return true;
    }

    private bool Round(int round, string seed)
    {
        var runs = experiments.Run(
            new TestCommand(options.Project ?? ".", [], options.Typed)
                .With("GroupBy", "Hash")
                .With("ParallelSeed", seed)
        );
        if (runs.TrueForAll(run => run.Plan is null && run.Passed))
        {
            throw new ExperimentException($"The tests cannot be regrouped: {runs[0].SteppedAside}.");
        }

        var tests =
            $"{Words.Count(runs.Sum(run => run.Results.Count), "test")} on {Words.Count(runs.Max(run => run.Plan?.Workers ?? 1), "worker")}";
        var failures = inquest.Failures(runs);
        var faults = runs.SelectMany(run => run.Faults).ToList();
        output.WriteLine(
            $"round {round}, seed {seed}: {tests}, {(failures.Count + faults.Count > 0 ? "failed" : runs.TrueForAll(run => run.Passed) ? "passed" : "only other tests failed")}"
        );
        if (failures.Count + faults.Count == 0)
        {
            return true;
        }

        faults.ForEach(fault => output.WriteLine($"  {Words.Safe(fault, 2000)}"));
        foreach (var run in runs.Where(run => !run.Passed))
        {
            if (ReplayBuilder.Of(SavedTimeline.Of(run)) is { Steps.Count: > 0 } script)
            {
                output.WriteLine("To replay this round:");
                output.WriteLine(
                    $"  {inquest.Keep($"{run.Identity.Assembly}-seed-{seed}", script, TestCommand.Like(run.Identity, null, options.Typed))}"
                );
            }
        }

        if (failures.Count > 0)
        {
            output.WriteLine();
            inquest.Hold(failures);
        }

        return false;
    }
}
