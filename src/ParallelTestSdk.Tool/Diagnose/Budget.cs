using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>The time that a diagnosis may take.</summary>
internal sealed class Budget(double seconds, TimeProvider time)
{
    private readonly long start = time.GetTimestamp();

    public double Spent => time.GetElapsedTime(start).TotalSeconds;

    public double Left => Math.Max(0, seconds - Spent);

    public ExperimentException RanOut() =>
        new($"The budget of {Duration.Format(seconds)} ran out. Raise it with --budget.") { IsFinal = true };

    /// <summary>Refuses to begin what cannot end in time.</summary>
    public void Require(double needed)
    {
        if (needed >= Left)
        {
            throw Left <= 0
                ? RanOut()
                : new(
                    $"The next experiment needs {Duration.Format(needed)} or more, which the budget of {Duration.Format(seconds)} does not leave. Raise it with --budget."
                );
        }
    }
}
