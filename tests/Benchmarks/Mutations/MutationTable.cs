namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Prints the outcome of the mutations, by kind.</summary>
internal static class MutationTable
{
    public static void Print(List<Comparison> comparisons)
    {
        if (comparisons.Count == 0)
        {
            Console.WriteLine("The project has no place for such a mutation.");
            return;
        }

        Console.WriteLine(
            $"\n{"kind", -12}{"made", 6}{"failed the full run", 21}{"missed", 8}"
                + $"{"classes failed", 16}{"of those skipped", 18}{"classes run", 13}"
        );
        foreach (var kind in comparisons.GroupBy(comparison => comparison.Mutation.Kind.Name))
        {
            PrintRow(kind.Key, [.. kind]);
        }

        PrintRow("all", comparisons);
        Console.WriteLine($"Failed only with skip: {comparisons.Count(row => row.FailedOnlyWithSkip)}");
        Console.WriteLine($"Ended at the time limit with skip: {comparisons.Count(row => row.Skip.ExitCode is null)}");
        Console.WriteLine($"Failed plainly only once: {comparisons.Count(row => row.UnrepeatedFailure is not null)}");
    }

    private static void PrintRow(string name, List<Comparison> rows) =>
        Console.WriteLine(
            $"{name, -12}{rows.Count, 6}{rows.Count(row => row.FailedPlainly), 21}{rows.Count(row => row.IsMiss), 8}"
                + $"{rows.Sum(row => row.Plain.Failed.Length), 16}{rows.Sum(row => row.MissedClasses.Length), 18}"
                + $"{rows.Average(row => row.ShareRun), 13:0%}"
        );
}
