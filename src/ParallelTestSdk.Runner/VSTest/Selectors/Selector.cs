using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>
/// Tells a framework which tests to run. A batch is always a run of the assembly with a selection, never a list
/// of test cases: given a list, MSTest loses the private state of rows, xUnit v3 and NUnit run explicit tests, and
/// NUnit drops rows with generated names. This base selects nothing, and serves a run that is not sharded.
/// </summary>
/// <param name="classNames">Null if the assembly is not known.</param>
internal class Selector(ClassNames? classNames = null)
{
    /// <summary>The adapter reports a test's start on the thread that then runs it.</summary>
    public virtual bool ReportsOnTestThread => false;

    /// <summary>What the adapter needs, beyond DisableParallelization, to run and report one test at a time.</summary>
    protected virtual IEnumerable<(string Path, string Value)> SerialSettings => [];

    public virtual Share Select(IReadOnlyList<TestEntry> tests) =>
        throw new InvalidOperationException("No tests were discovered to select from.");

    /// <summary>
    /// Adds the settings for one test at a time. With them, xUnit and NUnit also report each test on its own thread,
    /// before they run it.
    /// </summary>
    public Share MakeSerial(Share share) =>
        share.WithSettings([("RunConfiguration/DisableParallelization", "true"), .. SerialSettings]);

    /// <param name="setting">Looks up a run setting by its path.</param>
    /// <returns>Null if the framework's hosts cannot give classes back.</returns>
    public virtual SuiteRecall? Recall(RunConfig config, SuiteFacts facts, Func<string, string?> setting) => null;

    public virtual TestEntry Identify(string adapter, string id, string fullName, string displayName) =>
        (classNames ?? ClassNames.None).Identify(adapter, id, fullName, displayName);

    /// <summary>The test as its adapter would name it, for a result that no host gave.</summary>
    public virtual WireTest Describe(TestEntry test) =>
        new("executor://ParallelTestSdk/", IdOf(test), FullName: test.Method, DisplayName: test.Name, Traits: null);

    /// <summary>VSTest wants a Guid, so one is made from a key that is none.</summary>
    private static string IdOf(TestEntry test)
    {
        if (Guid.TryParse(test.Key, out _))
        {
            return test.Key;
        }

        var hash = BitConverter.GetBytes(StableHash.Of(test.Key));
        return new Guid([.. hash, .. hash]).ToString();
    }
}
