namespace ParallelTestSdk.Internal;

/// <summary>
/// Gives one attempt of a wait an NUnit result of its own, as <c>Assert.Throws</c> does. NUnit writes a failed
/// assertion into the test's result before it throws, so catching the exception is not enough. This also suspends an
/// enclosing <c>Assert.Multiple</c>, under which a failure would not throw at all.
/// </summary>
internal sealed class NUnitAttempt : IDisposable
{
    private readonly NUnitMembers nunit;
    private readonly object testResult;
    private readonly IDisposable isolation;
    private readonly object attemptResult;

    public NUnitAttempt(NUnitMembers nunit)
    {
        this.nunit = nunit;
        testResult = nunit.CurrentResult;
        isolation = nunit.Isolate();
        attemptResult = nunit.CurrentResult;
    }

    /// <summary>
    /// The message of the first failure that NUnit recorded, or null. Such a failure would have failed the test even if
    /// no exception came out of the attempt.
    /// </summary>
    public string? RecordedFailure =>
        nunit.AssertionsOf(attemptResult, nunit.Failures).Select(nunit.MessageOf).FirstOrDefault();

    /// <summary>Copies the warnings of a successful attempt to the test's own result.</summary>
    public void KeepWarnings()
    {
        foreach (var warning in nunit.AssertionsOf(attemptResult, nunit.Warnings))
        {
            nunit.Record(testResult, warning);
        }
    }

    public void Dispose() => isolation.Dispose();
}
