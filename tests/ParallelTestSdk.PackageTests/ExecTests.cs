namespace ParallelTestSdk.PackageTests;

public class ExecTests
{
    private static readonly string[] Print = OperatingSystem.IsWindows() ? ["cmd", "/c", "set"] : ["env", "--"];

    [Fact]
    public void A_command_gets_the_variables_of_each_worker_from_a_solution_that_was_never_restored()
    {
        var folder = Directory.CreateDirectory(Path.Combine(SampleTree.WithPackage, "Exec", "Tests")).Parent!.FullName;
        File.WriteAllText(
            Path.Combine(folder, "All.slnx"),
            """<Solution><Project Path="Tests/Tests.csproj" /><Project Path="App/App.csproj" /></Solution>"""
        );
        File.WriteAllText(
            Path.Combine(Directory.CreateDirectory(Path.Combine(folder, "App")).FullName, "App.csproj"),
            """<Project Sdk="Microsoft.NET.Sdk" />"""
        );
        File.WriteAllText(
            Path.Combine(folder, "Tests", "Tests.csproj"),
            """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <TargetFramework />
                <TargetFrameworks>net8.0;net10.0</TargetFrameworks>
                <IsTestProject>true</IsTestProject>
                <ParallelWorkers Condition="'$(Configuration)' == 'Release'">3</ParallelWorkers>
              </PropertyGroup>
              <ItemGroup>
                <ParallelEnv Include="DB" Value="a=1;b='{&quot;c&quot;: 50%}' $(SolutionName)_{worker}/{workers}" />
                <ParallelEnv Include="OWN" Value="$(TargetFramework)" Condition="'$(Differ)' == 'true'" />
              </ItemGroup>
            </Project>
            """
        );

        var run = PackedTool
            .RunIn(folder, ["exec", "-c", "Release", "-p:ParallelWorkerOffset=10", "--", .. Print])
            .ShouldPass();

        Assert.Equal(
            Enumerable.Range(11, 3).Select(worker => $$"""[{{worker}}] DB=a=1;b='{"c": 50%}' All_{{worker}}/3"""),
            run.Lines.Where(line => line.Contains("] DB=", StringComparison.Ordinal)).Order()
        );

        var differing = PackedTool.RunIn(folder, ["exec", "--project", "Tests", "-p:Differ=true", "--", .. Print]);
        differing
            .Should(differing.ExitCode == 2, "exit with 2")
            .ShouldSay("PTS004: Tests (net10.0), Tests (net8.0) differ");

        PackedTool
            .RunIn(folder, "exec", "--project", "Tests", "-p:Differ=true", "-f", "net8.0", "--", "exit 7")
            .ShouldFail()
            .ShouldSay("error: worker 1: exit code 7.");
    }

    [Fact]
    public void A_project_without_the_package_is_wrong_use()
    {
        var run = PackedTool.Run("exec", "--project", Path.Combine(SampleTree.WithoutPackage, "Empty"), "--", "exit 0");

        run.Should(run.ExitCode == 2, "exit with 2").ShouldSay("has no test project with the package ParallelTestSdk");
    }
}
