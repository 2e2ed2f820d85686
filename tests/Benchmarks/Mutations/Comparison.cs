namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>A mutant's full plain run beside its run with <c>ParallelImpact=skip</c>.</summary>
internal sealed record Comparison(PlannedMutation Mutation, RunResult Plain, RunResult Skip)
{
    /// <summary>A first plain run that made this look like a miss, and whose failure did not come again.</summary>
    public RunResult? UnrepeatedFailure { get; init; }

    public bool FailedPlainly => Plain.ExitCode != 0;

    public bool IsMiss => FailedPlainly && Skip.ExitCode == 0;

    /// <summary>The classes that failed in the plain run and were skipped, even if another failed the run.</summary>
    public string[] MissedClasses => [.. Plain.Failed.Intersect(Skip.Skipped)];

    public bool IsUnsafe => IsMiss || MissedClasses.Length > 0;

    /// <summary>The order of tests can cause this too, so it is shown, and is no miss.</summary>
    public bool FailedOnlyWithSkip => !FailedPlainly && Skip.ExitCode != 0;

    /// <summary>A run that gave no results counts as a full one.</summary>
    public double ShareRun => 1 - ((double)Skip.Skipped.Length / Math.Max(Skip.Classes.Length, 1));

    public override string ToString()
    {
        var reasons = Skip
            .Output.Split('\n')
            .FirstOrDefault(line => line.Contains("must run", StringComparison.Ordinal));
        var text =
            $"{Mutation.Number, 4} {Mutation.Kind.Name}, {Mutation.Description}\n"
            + $"     plain {Verdict(Plain)}, skip {Verdict(Skip)}, {ShareRun:0%} run. {reasons?.Trim()}";
        if (UnrepeatedFailure is { } first)
        {
            return $"{text}\n     Only a first plain run {Verdict(first)}: {string.Join(", ", first.Failed)}";
        }

        if (FailedOnlyWithSkip)
        {
            return $"{text}\n     Failed only with skip: {string.Join(", ", Skip.Failed)}";
        }

        return IsUnsafe ? $"{text}\n     MISSED {string.Join(", ", MissedClasses)}" : text;
    }

    private static string Verdict(RunResult run) =>
        run.ExitCode switch
        {
            null => "hung",
            0 => "passed",
            _ => $"failed in {run.Failed.Length}",
        };
}
