namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>Reads what <c>ParallelDryRun</c> prints.</summary>
internal static class PrintedPlan
{
    /// <summary>For each worker in turn, its classes' names, sorted and joined by spaces.</summary>
    public static IReadOnlyList<string> Plan(this Run run)
    {
        run.ShouldPass().ShouldRunNoTest();
        List<List<string>> workers = [];
        foreach (var line in run.Lines)
        {
            if (line.StartsWith("  worker ", StringComparison.Ordinal))
            {
                workers.Add([]);
            }
            else if (workers.Count > 0 && line.StartsWith("   ", StringComparison.Ordinal))
            {
                workers[^1].Add(line.Trim().Split(' ')[0]);
            }
        }

        run.Should(workers.Count > 0, "print a plan");
        return [.. workers.Select(classes => string.Join(' ', classes.Order(StringComparer.Ordinal)))];
    }
}
