namespace ParallelTestSdk.Extensibility;

/// <summary>How an attempt at a test ended.</summary>
public enum AttemptOutcome
{
    /// <summary>The test passed.</summary>
    Passed,

    /// <summary>The test failed, crashed its host or ran out of time.</summary>
    Failed,

    /// <summary>The test counts as skipped, and does not fail the run.</summary>
    Skipped,
}
