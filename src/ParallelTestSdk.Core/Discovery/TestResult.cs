namespace ParallelTestSdk.Core.Discovery;

internal enum Outcome
{
    Passed,
    Failed,
    Skipped,
}

internal sealed record ResultDetails(string StackTrace, string Output);

/// <summary>One result. A test may have several: rows that discovery could not list, or a failed clean-up.</summary>
/// <param name="Test">The test as the result itself names it, which the inventory may lack.</param>
internal sealed record TestResult(TestEntry Test, Outcome Outcome, double Seconds = 0, string? Message = null)
{
    /// <summary>The platform's own encoding, passed on untouched. Empty for a result that we made.</summary>
    public ReadOnlyMemory<byte> Payload { get; init; }

    /// <summary>Decodes the payload's details on demand, since those of most results are never needed.</summary>
    public Func<ReadOnlyMemory<byte>, ResultDetails>? Decode { get; init; }

    public ResultDetails Details => Decode?.Invoke(Payload) ?? new ResultDetails(StackTrace: "", Output: "");
}
