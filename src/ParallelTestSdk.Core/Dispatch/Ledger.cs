using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Every test that the run expects, and whether it has its final result.</summary>
/// <param name="discovered">All that discovery found, including the tests that the user's lists leave out.</param>
/// <param name="expected">The tests that must end with a result.</param>
internal sealed class Ledger(Inventory discovered, Inventory expected)
{
    private readonly Dictionary<string, TestEntry> byKey = discovered.Tests.ToDictionary(test => test.Key);
    private readonly HashSet<TestEntry> open = [.. expected.Tests];

    // Most runs have no unlisted result, and never ask for these.
    private HashSet<string>? methods;
    private HashSet<string>? classes;

    public int Expected => expected.Tests.Count;

    /// <summary>The expected tests that have no result yet, in the inventory's order.</summary>
    public IEnumerable<TestEntry> Open => expected.Tests.Where(open.Contains);

    /// <summary>The discovered test that a result belongs to, or null for a row that discovery did not list.</summary>
    public TestEntry? Find(TestEntry reported) => byKey.GetValueOrDefault(reported.Key);

    public bool HasMethod(string method)
    {
        methods ??= [.. discovered.Tests.Select(test => test.Method)];
        return methods.Contains(method);
    }

    public bool HasClass(string className)
    {
        classes ??= [.. discovered.Classes.Select(testClass => testClass.Name)];
        return classes.Contains(className);
    }

    public void Close(TestEntry test) => open.Remove(test);
}
