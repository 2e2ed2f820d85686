using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Checks that no mutation which fails a full run passes with <c>ParallelImpact=skip</c>.</summary>
internal sealed class MutationCheck(BuiltProject project, ProjectRuns runs, MutationOptions options)
{
    /// <returns>The exit code.</returns>
    public static int Run(Workbench bench, string[] arguments)
    {
        if (MutationOptions.Parse(arguments) is not { } options)
        {
            Console.Error.WriteLine($"Usage: {MutationOptions.Usage}");
            return 2;
        }

        var project = options.Project is { } projectFile
            ? BuiltProject.Find(projectFile, options.Configuration, options.DataFiles)
            : BuildSample(bench);
        var runs = new ProjectRuns(project, bench.CreateFolder("runs"));
        return new MutationCheck(project, runs, options).Run() ? 0 : 1;
    }

    private static BuiltProject BuildSample(Workbench bench)
    {
        var source = Path.Combine(Workbench.FindRepository(), "tests", "Benchmarks", "Mutations", "Sample");
        var files = Directory
            .GetFiles(source, "*", SearchOption.AllDirectories)
            .ToDictionary(path => Path.GetRelativePath(source, path), File.ReadAllText);
        var folder = bench.Build("sample", files, projectFolder: "Shop.Tests");
        var sharedFile = Path.GetFullPath("../shared/limits.txt", folder);
        return BuiltProject.Find(Path.Combine(folder, "Shop.Tests.csproj"), "Debug", [sharedFile]);
    }

    private bool Run()
    {
        var plan = MutationPlan.Draw(project, options);
        var classes = runs.Record();
        Console.WriteLine($"{project.AssemblyName}: {classes} classes, {runs.StoreBytes:N0} bytes of receipts");
        CheckRewriting();

        var comparisons = new List<Comparison>();
        foreach (var mutation in plan)
        {
            comparisons.Add(Compare(mutation));
            Console.WriteLine(comparisons[^1]);
        }

        MutationTable.Print(comparisons);
        return comparisons.Count > 0 && !comparisons.Exists(comparison => comparison.IsUnsafe);
    }

    /// <summary>If rewriting an assembly made every class run, no mutation could be missed.</summary>
    private void CheckRewriting()
    {
        using var swap = Swap(mutant => mutant.Modules.ForEach(mutant.MarkChanged));
        var result = runs.Skip();
        if (result.ExitCode != 0 || result.Skipped.Length == 0)
        {
            throw new InvalidOperationException($"No class was skipped without a mutation:\n{result.Output}");
        }

        Console.WriteLine($"Rewritten with no mutation, {result.Classes.Length - result.Skipped.Length} classes run");
    }

    private Comparison Compare(PlannedMutation mutation)
    {
        using var swap = Swap(mutant => mutation.Kind.Find(mutant).ElementAt(mutation.Index).Apply());
        var comparison = new Comparison(mutation, KeptOrNewPlainRun(mutation), runs.Skip());
        if (!comparison.IsUnsafe)
        {
            return comparison;
        }

        // A flaky test or a busy machine may have failed the plain run, so a miss has to show twice.
        var repeated = comparison with { Plain = runs.Plain(runs.HangLimit * 4) };
        return repeated.IsUnsafe ? repeated : repeated with { UnrepeatedFailure = comparison.Plain };
    }

    private FileSwap Swap(Action<Mutant> change)
    {
        Dictionary<string, byte[]> files;
        using (var mutant = new Mutant(project))
        {
            change(mutant);
            files = mutant.ChangedFiles();
        }

        return new FileSwap(files);
    }

    private RunResult KeptOrNewPlainRun(PlannedMutation mutation)
    {
        if (options.PlainResults is not { } folder)
        {
            return runs.Plain(runs.HangLimit);
        }

        var key = SHA256.HashData(Encoding.UTF8.GetBytes($"{mutation.Index} {mutation.Description}"));
        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, $"{Convert.ToHexString(key)}.json");
        if (!File.Exists(path))
        {
            File.WriteAllText(path, JsonSerializer.Serialize(runs.Plain(runs.HangLimit)));
        }

        return JsonSerializer.Deserialize<RunResult>(File.ReadAllText(path))!;
    }
}
