using System.Security.Cryptography;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>A private copy of <c>tests/Samples/Impact</c>, which a test edits, builds and runs.</summary>
internal sealed class Checkout
{
    /// <summary>The project or solution, from the checkout's folder.</summary>
    private readonly string target;

    private readonly string folder = Path.Combine(SampleTree.WithPackage, $"Impact.{Path.GetRandomFileName()}");

    private Checkout(string source, string target)
    {
        this.target = target;
        CopyFolder(new DirectoryInfo(source), folder);
    }

    public string Target => this[target];

    public string ProjectFolder => Path.GetDirectoryName(Target)!;

    public string OutputFolder => Path.Combine(ProjectFolder, "bin", "Debug", Sdk.Framework);

    /// <summary>Where the receipts are unless <c>ParallelImpactStore</c> is set.</summary>
    public string Store => Path.Combine(ProjectFolder, "obj", "ParallelTestSdk", "impact");

    public string this[string path] => Path.GetFullPath(path, folder);

    /// <summary>Nothing is built yet.</summary>
    public static Checkout Of(string target) => new(Path.Combine(SampleTree.WithPackage, "Impact"), target);

    /// <summary>Built, and with a receipt for each class.</summary>
    public static Checkout Recorded(string target)
    {
        var checkout = Of(target).Build();
        checkout.Run(ImpactRuns.Recording).ShouldPass().ShouldNotWarn();
        return checkout;
    }

    /// <summary>The same edits, output and receipts in another folder.</summary>
    public Checkout Copy() => new(folder, target);

    public Checkout Replace(string file, string oldText, string newText)
    {
        var text = File.ReadAllText(this[file]);
        Assert.Contains(oldText, text, StringComparison.Ordinal);
        return Write(file, text.Replace(oldText, newText, StringComparison.Ordinal));
    }

    public Checkout Write(string file, string text)
    {
        File.WriteAllText(this[file], text);
        return this;
    }

    public Checkout Build(bool restore = false)
    {
        // Further MSBuild nodes would cost more CPU time than these small projects do.
        string[] build = ["build", Target, "-m:1"];
        DotnetProcess.Succeed(folder, restore || Sdk.IsNamed ? build : [.. build, "--no-restore"]);
        return this;
    }

    public Run Run(Scenario scenario)
    {
        using var started = Start(scenario);
        return started.Wait();
    }

    public StartedRun Start(Scenario scenario) =>
        Mtp.Is(target) ? Mtp.Start(Target, scenario) : StartedRun.OfProject(Target, scenario);

    /// <summary>The name and hash of each file in the output folder.</summary>
    public List<string> HashOutput() =>
        [
            .. Directory
                .EnumerateFiles(OutputFolder, "*", SearchOption.AllDirectories)
                .Select(file => $"{file} {Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file)))}")
                .Order(StringComparer.Ordinal),
        ];

    private static void CopyFolder(DirectoryInfo source, string copy)
    {
        Directory.CreateDirectory(copy);
        foreach (var file in source.EnumerateFiles())
        {
            file.CopyTo(Path.Combine(copy, file.Name));
        }

        foreach (var inner in source.EnumerateDirectories())
        {
            CopyFolder(inner, Path.Combine(copy, inner.Name));
        }
    }
}
