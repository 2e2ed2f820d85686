using System.Globalization;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Runs the suite again and again, grouped by a new seed each time, until something fails.</summary>
internal sealed class StressRun(
    DiagnoseOptions options,
    ExperimentRunner experiments,
    Investigation investigation,
    TextWriter output
)
{
    /// <param name="maxRounds">Null for as many as the budget allows.</param>
    /// <returns>Whether all passed.</returns>
    public bool Run(int firstSeed, int? maxRounds)
    {
        var passedRounds = 0;
        try
        {
            while (maxRounds is null || passedRounds < maxRounds)
            {
                var seed = (firstSeed + (long)passedRounds).ToString(CultureInfo.InvariantCulture);
                if (!RunRound(passedRounds + 1, seed))
                {
                    return false;
                }

                passedRounds++;
            }
        }
        catch (ExperimentException stop)
        {
            // Without --rounds, the run is meant to go on until the budget ends or the user interrupts it.
            var endedAsMeant = maxRounds is null && passedRounds > 0 && stop.StopsCommand;
            if (!endedAsMeant)
            {
                output.WriteLine($"Stopped in round {passedRounds + 1}. {OutputLine.Safe(stop.Message)}");
                return false;
            }
        }

        output.WriteLine($"Nothing failed in {Words.Count(passedRounds, "round")}.");
        return true;
    }

    /// <returns>Whether it passed, apart from tests that --test does not select.</returns>
    private bool RunRound(int round, string seed)
    {
        var command = new TestCommand(options.Project ?? ".", OwnArguments: [], options.UserArguments)
            .WithProperty("GroupBy", "Hash")
            .WithProperty("ParallelSeed", seed);
        var runs = experiments.Run(command);
        if (runs.TrueForAll(run => run.Plan is null && run.Passed))
        {
            throw new ExperimentException($"The tests cannot be regrouped: {runs[0].SteppedAside}.");
        }

        var tests = Words.Count(runs.Sum(run => run.Results.Count), "test");
        var workers = Words.Count(runs.Max(run => run.Plan?.Workers ?? 1), "worker");
        var heading = $"round {round}, seed {seed}: {tests} on {workers}";
        var failures = investigation.SelectFailures(runs);
        var faults = runs.SelectMany(run => run.Faults).ToList();
        if (failures.Count == 0 && faults.Count == 0)
        {
            var outcome = runs.TrueForAll(run => run.Passed) ? "passed" : "only other tests failed";
            output.WriteLine($"{heading}, {outcome}");
            return true;
        }

        output.WriteLine($"{heading}, failed");
        foreach (var fault in faults)
        {
            output.WriteLine($"  {OutputLine.Safe(fault)}");
        }

        foreach (var run in runs.Where(run => !run.Passed))
        {
            SayHowToReplay(run, seed);
        }

        if (failures.Count > 0)
        {
            output.WriteLine();
            investigation.DiagnoseAll(failures);
        }

        return false;
    }

    private void SayHowToReplay(SavedRun run, string seed)
    {
        var script = ReplayBuilder.Of(SavedTimeline.Of(run));
        if (script.Steps.Count == 0)
        {
            return;
        }

        output.WriteLine("To replay this round:");
        var command = TestCommand.Like(run.Identity, project: null, options.UserArguments);
        output.WriteLine($"  {investigation.SaveReplay($"{run.Identity.Assembly}-seed-{seed}", script, command)}");
    }
}
