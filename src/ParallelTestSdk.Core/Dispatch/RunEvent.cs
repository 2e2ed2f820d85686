namespace ParallelTestSdk.Core;

/// <summary>The run's one ordered stream, which every report reads.</summary>
internal abstract record RunEvent
{
    /// <summary>Seconds since the run started.</summary>
    public double At { get; init; }
}

internal sealed record RunPlanned(Plan Plan, bool DryRun) : RunEvent;

/// <summary>The tests run in one host, as the user asked for them, because sharding cannot be right.</summary>
internal sealed record SteppedAside(string Why) : RunEvent;

internal sealed record BatchStarted(Batch Batch) : RunEvent;

/// <summary>A final result.</summary>
internal sealed record TestFinished(TestResult Result, int Worker) : RunEvent;

/// <param name="Complete">Whether the host ended well and reported every test.</param>
internal sealed record BatchFinished(Batch Batch, BatchEnd End, bool Complete) : RunEvent;

internal sealed record Warned(string Text) : RunEvent;

/// <summary>A fault outside any test, which fails the run.</summary>
internal sealed record RunFailed(string Text) : RunEvent;

internal sealed record RunFinished(bool Cancelled) : RunEvent;
