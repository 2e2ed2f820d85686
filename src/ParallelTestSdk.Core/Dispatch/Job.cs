using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>A host's death that no test has been blamed for yet.</summary>
/// <param name="Suspects">The tests that its journal showed as running.</param>
internal sealed record Crash(int Worker, string Death, IReadOnlyList<TestEntry> Suspects);

/// <summary>Work that waits for a worker, which makes a batch of it.</summary>
internal sealed record Job(IReadOnlyList<Unit> Units)
{
    public int Attempt { get; init; } = 1;

    /// <summary>The failures that this job tries again.</summary>
    public IReadOnlyList<Failure> Retrying { get; init; } = [];

    /// <summary>The worker that they failed on, which takes this job only if there is no other.</summary>
    public int AvoidWorker { get; init; }

    /// <summary>The run's time before which the job must not start.</summary>
    public double NotBefore { get; init; }

    public bool Careful { get; init; }

    /// <summary>The crash that this job should explain, by crashing again with an exact journal.</summary>
    public Crash? Inquiry { get; init; }

    public bool Alone { get; } = Units.Any(unit => unit.Alone);

    /// <summary>What is left of this job after a crash.</summary>
    public Job Rest(IEnumerable<TestEntry> tests, Crash? inquiry = null)
    {
        var left = tests.ToHashSet();
        return new(Unit.Narrow(Units, left))
        {
            Attempt = Attempt,
            Retrying = [.. Retrying.Where(failure => left.Contains(failure.Tests[0]))],
            AvoidWorker = AvoidWorker,
            Careful = true,
            Inquiry = inquiry,
        };
    }
}
