using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Impact;

namespace ParallelTestSdk.UnitTests.Impact;

/// <summary>Which files outside the output folder are inputs.</summary>
public sealed class ProjectFileTests : IDisposable
{
    private const string Assets = """{ "libraries": { "Shop/1.0": { "msbuildProject": "../Shop/Shop.csproj" } } }""";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("Tests/data/a.json", true)]
    [InlineData("Tests/.env", true)]
    [InlineData("Tests/data/.config/a.json", true)]
    [InlineData("Tests/models/obj/cube.txt", true)]
    [InlineData("Tests/data/TestResults/sample.xml", true)]
    [InlineData("Tests/data/Sample.csproj", true)]
    [InlineData("Tests/data/Compiled.cs", true)]
    [InlineData("Shop/appsettings.json", true)]
    [InlineData("Shop/Generator.verified.cs", true)]
    [InlineData("Shop/WithoutSymbols.cs", false)]
    [InlineData("Tests/Compiled.cs", false)]
    [InlineData("Tests/Tests.csproj", false)]
    [InlineData("Tests/Snapshot.received.txt", false)]
    [InlineData("Tests/TestResults/log.txt", false)]
    [InlineData("Tests/.vs/state", false)]
    [InlineData("Shop/obj/cache", false)]
    [InlineData("Migrator/Program.cs", false)]
    public void A_file_counts(string path, bool expected) => Assert.Equal(expected, Counts(path));

    [Theory]
    [InlineData("sh ../scripts/seed.sh > seed.log", "scripts/seed.sh", true)]
    [InlineData("sh \"../my scripts/seed.sh\"", "my scripts/seed.sh", true)]
    [InlineData("sh seed.sh > ../seed.log", "seed.log", false)]
    [InlineData("dotnet run --project ../Migrator", "Migrator/Program.cs", true)]
    [InlineData("dotnet run --project=../Migrator/Migrator.csproj", "Migrator/Program.cs", true)]
    [InlineData("dotnet bin/Debug/Shop.dll", "Tests/bin/Debug/Shop.dll", true)]
    [InlineData("ls . ..", "Tests/Compiled.cs", false)]
    public void What_a_hook_runs_counts(string command, string path, bool expected) =>
        Assert.Equal(expected, Counts(path, command));

    [Fact]
    public void The_user_may_ignore_a_project_that_a_hook_names() =>
        Assert.False(Counts("Migrator/Program.cs", "dotnet run --project ../Migrator", ignore: "../Migrator/"));

    private bool Counts(string path, string setUp = "", string ignore = "none")
    {
        string[] files =
        [
            "Tests/Tests.csproj",
            "Tests/Compiled.cs",
            "Shop/Shop.csproj",
            "Migrator/Migrator.csproj",
            path,
        ];
        foreach (var file in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder[file])!);
            folder.Write(file, "text");
        }

        var project = folder["Tests"];
        var config = Suites.Config(
            "ParallelImpact=skip",
            $"ParallelSetup={setUp}",
            $"ProjectFolder={project}",
            $"TargetPath={Path.Combine(project, "bin", "Debug", "Tests.dll")}",
            $"StateFolder={Path.Combine(project, "obj", "state")}",
            $"AssetsFile={folder.Write("assets.json", Assets)}"
        );
        config.Items.Add(new ConfigItem(ImpactOptions.InputItem, ignore) { Metadata = { ["Ignore"] = "true" } });
        var options = RunInputs.ReadOptions(config, cpus: 2, variables: _ => null);
        var tests = new AssemblyMap("Tests", Guid.Empty) { Sources = ["/_/Tests/Compiled.cs"] };

        var hashes = new ProjectFiles(config, options, new IgnoredFiles(config, options, null)).Hash([tests]);

        return hashes.ContainsKey($"the file {Path.GetRelativePath(project, folder[path]).Replace('\\', '/')}");
    }
}
