using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>The time that a diagnosis may take.</summary>
internal sealed class TimeBudget(double seconds, TimeProvider time)
{
    private readonly long start = time.GetTimestamp();

    public double SecondsSpent => time.GetElapsedTime(start).TotalSeconds;

    public double SecondsLeft => Math.Max(0, seconds - SecondsSpent);

    public ExperimentException RanOutError() =>
        new($"The budget of {Duration.Format(seconds)} ran out. Raise it with --budget.") { StopsCommand = true };

    /// <summary>Throws if an experiment of this length could not end in time.</summary>
    public void Require(double secondsNeeded)
    {
        if (secondsNeeded >= SecondsLeft)
        {
            throw SecondsLeft <= 0 ? RanOutError() : TooLittleLeftError(secondsNeeded);
        }
    }

    private ExperimentException TooLittleLeftError(double secondsNeeded) =>
        new(
            $"The next experiment needs {Duration.Format(secondsNeeded)} or more, "
                + $"which the budget of {Duration.Format(seconds)} does not leave. Raise it with --budget."
        );
}
