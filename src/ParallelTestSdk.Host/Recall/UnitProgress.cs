using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Host.Recall;

/// <summary>
/// Follows a framework that runs one unit after another, so that it can be stopped at the end of one. It would be too
/// late at the next unit's first test, since xUnit has built that unit's fixtures by then.
/// </summary>
internal sealed class UnitProgress
{
    private readonly Dictionary<string, string> unitOfTest = [];
    private readonly Dictionary<string, string> unitOfClass = [];
    private readonly Dictionary<string, int> unstartedTests = [];
    private readonly HashSet<string> startedUnits = [];

    public UnitProgress(IEnumerable<OfferedTests> batch)
    {
        foreach (var tests in batch)
        {
            unitOfTest[tests.Name] = tests.Unit;
            unitOfClass[tests.Class] = tests.Unit;
            unstartedTests[tests.Unit] = unstartedTests.GetValueOrDefault(tests.Unit) + tests.Count;
        }
    }

    /// <summary>That of the test that started last. Null before the first, and for an unknown test.</summary>
    public string? CurrentUnit { get; private set; }

    /// <summary>So far the tests were those of the batch, one at a time, and no unit interrupted another.</summary>
    public bool IsInOrder { get; private set; } = true;

    /// <summary>How many tests have started and have no result.</summary>
    public int Running { get; private set; }

    /// <summary>Below 0 if the unit has more rows here than discovery found.</summary>
    public int UnstartedInUnit => CurrentUnit is null ? 0 : unstartedTests[CurrentUnit];

    /// <summary>No unit has started, or all tests of the last have a result. Any other may be next.</summary>
    public bool IsBetweenUnits => Running == 0 && UnstartedInUnit <= 0;

    public bool IsInCurrentUnit(string name) => unitOfTest.GetValueOrDefault(name) == CurrentUnit;

    public void TestStarted(string name)
    {
        var unit = unitOfTest.GetValueOrDefault(name);
        var interrupts = unit != CurrentUnit && UnstartedInUnit > 0;
        IsInOrder &= unit is not null && Running == 0 && !interrupts;
        Running++;
        CurrentUnit = unit;
        if (unit is not null)
        {
            startedUnits.Add(unit);
            unstartedTests[unit]--;
        }
    }

    /// <summary>A failed clean-up may give a test another result.</summary>
    public void TestReported() => Running = Math.Max(0, Running - 1);

    public List<string> Unstarted(IEnumerable<string> classes) =>
        [.. classes.Where(name => unitOfClass.TryGetValue(name, out var unit) && !startedUnits.Contains(unit))];
}
