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
        var sizes = plan.Inventory.Classes.ToDictionary(
            testClass => testClass.Name,
            testClass => testClass.Tests.Count
        );
        IEnumerable<(string Title, IReadOnlyList<Unit> Units)> shared = plan.Shares?.Select(
            (share, index) => ($"worker {index + 1 + workerOffset}", share)
        ) ?? [("queue, longest first", [.. plan.Units.OrderByDescending(unit => unit.Seconds)])];
        foreach (
            var (title, units) in shared
                .Prepend(("first", plan.First))
                .Append(("alone", plan.Alone))
                .Where(section => section.Item2.Count > 0)
        )
        {
            var tests = units.SelectMany(unit => unit.Tests).ToList();
            yield return $"  {title}: {Size(tests)}{(plan.HasTimes ? $", {Duration.Format(units.Sum(unit => unit.Seconds))}" : "")}";
            foreach (var part in tests.GroupBy(test => test.Class))
            {
                yield return $"    {Words.Safe(part.Key)}{(part.Count() < sizes[part.Key] ? $" ({part.Count()} of {sizes[part.Key]} tests)" : "")}";
            }
        }
    }
}
