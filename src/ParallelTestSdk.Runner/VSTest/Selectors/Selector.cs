using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>A host's share as its adapter understands it: a filter, and changes to the run settings.</summary>
internal sealed record Share(string? Filter, IReadOnlyList<(string Path, string Value)> Settings);

/// <summary>
/// Tells a framework which tests to run. A share is always a run of the assembly with a selection, never a list
/// of test cases: given a list, MSTest loses the private state of rows, xUnit v3 and NUnit run explicit tests, and
/// NUnit drops rows with generated names. This base selects nothing, and serves a run that is not sharded.
/// </summary>
internal class Selector
{
    /// <summary>The adapter reports a test's start on the thread that then runs it.</summary>
    public virtual bool ReportsInStep => false;

    /// <summary>What it takes, beyond DisableParallelization, for the adapter to run and report one test at a time.</summary>
    public virtual IEnumerable<(string Path, string Value)> SerialSettings => [];

    public virtual Share Select(IReadOnlyList<TestEntry> tests) =>
        throw new InvalidOperationException("No tests were discovered to select from.");

    public virtual TestEntry Identify(string adapter, string id, string fullName, string displayName) =>
        TestNames.Identify(adapter, id, fullName, displayName);

    /// <summary>The test as its adapter would name it, for a result that no host gave.</summary>
    public virtual WireTest Describe(TestEntry test)
    {
        var hash = BitConverter.GetBytes(StableHash.Of(test.Key));
        return new(
            "executor://ParallelTestSdk/",
            Guid.TryParse(test.Key, out _) ? test.Key : new Guid([.. hash, .. hash]).ToString(),
            test.Method,
            test.Name,
            null
        );
    }

    /// <summary>Whether a name survives the trip through JSON, XML and a parser that trims it.</summary>
    protected static bool CanSelect(string name) =>
        name.Length > 0
        && name.Trim().Length == name.Length
        && !name.EnumerateRunes()
            .Any(rune => System.Text.Rune.IsControl(rune) || rune.Value is >= 0xFFFD and <= 0xFFFF);
}
