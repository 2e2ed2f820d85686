namespace ParallelTestSdk.Benchmarks.Versions;

/// <summary>The mode <c>versions</c>, which docs/platforms.md describes.</summary>
internal static class VersionMatrix
{
    public const string Usage = "versions [FAMILY | FAMILY:VERSION...]... [--quick]";

    private const string QuickOption = "--quick";

    /// <returns>The exit code: 1 if a stack differs from its plain run or does not build, 2 for a wrong use.</returns>
    public static int Run(Workbench bench, string[] arguments)
    {
        var stacks = Select([.. arguments.Where(argument => argument != QuickOption)]);
        if (stacks is null)
        {
            PrintUsage();
            return 2;
        }

        var different = 0;
        foreach (var stack in stacks)
        {
            Console.WriteLine(stack.Name);
            var isSame =
                TryBuild(bench, stack) is { } folder
                && new StackComparison(stack, folder).Run(quick: arguments.Contains(QuickOption));
            if (!isSame)
            {
                different++;
            }
        }

        Console.WriteLine($"{stacks.Count - different} of {stacks.Count} stacks agree with their plain runs.");
        return different == 0 ? 0 : 1;
    }

    /// <returns>Null if a name is neither a family nor a stack.</returns>
    private static List<VersionStack>? Select(string[] names)
    {
        if (names.Length == 0)
        {
            return [.. VersionStack.Matrix];
        }

        var stacks = new List<VersionStack>();
        foreach (var name in names)
        {
            List<VersionStack> named = VersionStack.Parse(name) is { } stack
                ? [stack]
                : [.. VersionStack.Matrix.Where(listed => listed.Family.Name == name)];
            if (named.Count == 0)
            {
                return null;
            }

            stacks.AddRange(named);
        }

        return stacks;
    }

    private static void PrintUsage()
    {
        Console.Error.WriteLine($"Usage: {Usage}, with a version for each package of the family:");
        foreach (var family in Family.All)
        {
            Console.Error.WriteLine($"  {family.Name}:{string.Join(':', family.Packages)}");
        }
    }

    private static string? TryBuild(Workbench bench, VersionStack stack)
    {
        try
        {
            var folderName = stack.Name.Replace(':', '_');
            var code = StackSource.Code(stack.Family.Dialect);
            return bench.Build(folderName, StackSource.Project(stack), code, stack.Family.UnderMtp);
        }
        catch (InvalidOperationException error)
        {
            Console.WriteLine("  DOES NOT BUILD");
            Console.Error.WriteLine(error.Message);
            return null;
        }
    }
}
