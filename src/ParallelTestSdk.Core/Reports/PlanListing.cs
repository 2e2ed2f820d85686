using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>A plan as a dry run prints it.</summary>
internal static class PlanListing
{
    public static string Size(IReadOnlyList<TestEntry> tests) =>
        $"{Words.Classes(tests.DistinctBy(test => test.Class).Count())} ({Words.Count(tests.Count, "test")})";

    public static IEnumerable<string> Lines(Plan plan, int workerOffset)
    {
        var classSizes = plan.Inventory.Classes.ToDictionary(
            testClass => testClass.Name,
            testClass => testClass.Tests.Count
        );
        foreach (var (title, units) in Sections(plan, workerOffset))
        {
            if (units.Count == 0)
            {
                continue;
            }

            var tests = units.SelectMany(unit => unit.Tests).ToList();
            var time = plan.HasTimes ? $", {Duration.Format(units.Sum(unit => unit.Seconds))}" : "";
            yield return $"  {title}: {Size(tests)}{time}";
            foreach (var testsOfClass in tests.GroupBy(test => test.Class))
            {
                var count = testsOfClass.Count();
                var classSize = classSizes[testsOfClass.Key];
                var part = count < classSize ? $" ({count} of {classSize} tests)" : "";
                yield return $"    {Words.Safe(testsOfClass.Key)}{part}";
            }
        }
    }

    private static IEnumerable<(string Title, IReadOnlyList<Unit> Units)> Sections(Plan plan, int workerOffset)
    {
        yield return ("first", plan.First);
        if (plan.Shares is { } shares)
        {
            for (var index = 0; index < shares.Count; index++)
            {
                yield return ($"worker {index + 1 + workerOffset}", shares[index]);
            }
        }
        else if (plan.Batches is { } batches)
        {
            for (var index = 0; index < batches.Count; index++)
            {
                yield return ($"batch {index + 1}", batches[index]);
            }
        }
        else
        {
            yield return ("queue, longest first", [.. plan.Units.OrderByDescending(unit => unit.Seconds)]);
        }

        yield return ("alone", plan.Alone);
    }
}
