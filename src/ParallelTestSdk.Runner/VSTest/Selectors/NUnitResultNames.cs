using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>NUnit's results reach its adapter as XML, where a character that XML forbids is spelled out.</summary>
internal static class NUnitResultNames
{
    /// <summary>The tests by the full names that their results may have.</summary>
    public static Dictionary<string, TestEntry> Index(IReadOnlyList<TestEntry> tests)
    {
        var byName = tests.ToDictionary(test => test.Key);
        foreach (var test in tests)
        {
            byName.TryAdd(XmlReport.EscapeIllegal(test.Key), test);
        }

        return byName;
    }
}
