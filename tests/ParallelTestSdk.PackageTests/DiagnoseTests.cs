using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests;

/// <summary>
/// Diagnoses each fault of the sample Planted among its 40 harmless classes. These tests all write the sample's last
/// run, so they are one class and run one at a time.
/// </summary>
public partial class DiagnoseTests
{
    private const string WithoutSharers = "FullyQualifiedName!~File&FullyQualifiedName!~Port";
    private const string OnlyLeak = $"{WithoutSharers}&FullyQualifiedName!~Weather";
    private const string OnlySharers =
        "FullyQualifiedName!~Currency&FullyQualifiedName!~Totals&FullyQualifiedName!~Weather";

    private const string TwoFailures = "Failed:     2";

    private static readonly Sample Planted = Sample.Named("Planted");

    private readonly string folder = Scratch.NewRunFolder("diagnose");
    private readonly int port = ServerProcess.FreePort();

    public DiagnoseTests()
    {
        if (Directory.Exists(StateFolder))
        {
            Directory.Delete(StateFolder, recursive: true);
        }
    }

    private static string StateFolder => Path.Combine(Planted.Folder, "obj", "ParallelTestSdk");

    [Fact]
    public void A_leaked_static_is_found_within_12_hosts_and_the_command_and_the_group_work()
    {
        var scenario = Scenario.Workers(1).DefaultLog().Filter(OnlyLeak);
        Planted.Run(scenario).ShouldFail();
        var state = State();
        File.WriteAllText(
            Path.Combine(folder, "items.props"),
            """<Project><ItemGroup><ParallelEnv Include="SHOP_DB" Value="shop_{worker}" /></ItemGroup></Project>"""
        );
        File.WriteAllText(
            Path.Combine(folder, "properties.props"),
            """
            <Project><PropertyGroup>
              <ParallelRetries>2</ParallelRetries>
              <ParallelSetup>echo ran>> "$(PROBE_RECORDS).hooks"</ParallelSetup>
            </PropertyGroup></Project>
            """
        );

        var diagnosis = Diagnose("--project", Planted.Project).ShouldPass();

        var hosts = diagnosis.Tests.DistinctBy(test => test.ProcessId).Count();
        var runs = File.ReadAllLines(Path.Combine(folder, "records.tsv.hooks")).Length;

        // Two more try the group.
        Assert.InRange(hosts, 1, 12 + 2);
        Assert.All(diagnosis.Tests, test => Assert.Equal(("shop_1", "1"), (test["SHOP_DB"], test.Attempt)));
        const string Verdict =
            "It fails after Planted.Currency in the same host (2 of 2 runs; alone it passed 4 of 4). "
            + "That class leaves something in the process, such as a static field.";
        Assert.Equal(
            $"""
            Planted.Totals.AreInEuros failed on worker 1: System.InvalidOperationException : The total is in USD.
              alone: passed 2 of 2
              after 41 classes in its host: failed
              after 20 classes in its host: passed
              after 10 classes in its host: failed
              after 5 classes in its host: failed
              after 2 classes in its host: failed
              after Planted.Currency in its host: failed
              alone: passed 2 of 2
              after Planted.Currency in its host: failed 2 of 2
            {Verdict}
            To reproduce it:
              dotnet test ...
              the suite with a group of 1 class: passed
            To avoid it, add to an ItemGroup of the project:
              <ParallelGroup Include="Currency" Match="Planted.Currency" Alone="true" />
            Tried: 42 tests ran and none failed, in ...

            Found the cause in 1 of 1 failed class: {hosts} hosts in {runs} runs, ...

            """.ReplaceLineEndings("\n"),
            Varying().Replace(diagnosis.Output, "...")
        );

        var replayFile = Path.Combine(folder, ReplayFile().Match(diagnosis.Output).Value);
        var replay = Planted.Run(Scenario.Workers(2).DefaultLog().Option("ParallelReplay", replayFile)).ShouldFail();
        Assert.Equal(["Planted.Currency.Switches", "Planted.Totals.AreInEuros"], replay.TestNames);
        Assert.Equal(state, State());
    }

    [Fact]
    public void A_shared_file_and_a_fixed_port_go_from_red_to_green_by_what_is_printed()
    {
        // Dealt by name, the holders and their users start at the same place in four workers.
        var scenario = Scenario
            .Workers(4)
            .GroupBy("Count")
            .Filter(OnlySharers)
            .WithVariables(SharedResourceVariables());
        var failed = RunUntilBothUsersFail(scenario)
            .ShouldSay("2 tests failed beside other workers")
            .ShouldSay("A message speaks of a file that is locked or in use.")
            .ShouldSay("A message speaks of an address in use.")
            .ShouldSay("To find what: parallel-tests diagnose --project ");
        Assert.StartsWith("# My suite went red", File.ReadAllText(Guide().Match(failed.Output).Value));

        // This run replaces the last run, but not the failure.
        Planted
            .Run(scenario.WithoutFilter().Filter("FileUser").Option("ParallelWorkers", "1"))
            .ShouldPass()
            .ShouldSay("the last sharded run failed 2 tests, of which 1 passed here in one host");

        var diagnosis = Diagnose("--project", Planted.Project)
            .ShouldPass()
            .ShouldSay("Starting from the last sharded failure of Planted")
            .ShouldSay("2 classes share the file planted.db across workers: Planted.FileHolder, Planted.FileUser.")
            .ShouldSay($"2 classes share port {port} across workers: Planted.PortHolder, Planted.PortUser.")
            .ShouldSay("Tried on the failed run's batches: 44 tests ran and none failed")
            .ShouldSay("Match=\"Planted.FileHolder;Planted.FileUser\" MaxAtOnce=\"1\"")
            .ShouldSay("Match=\"Planted.PortHolder;Planted.PortUser\" MaxAtOnce=\"1\"")
            .ShouldSay("Tried: 44 tests ran and none failed");

        // The same batches on the same workers, which now have a folder and a port each.
        var kept = Assert.Single(Directory.GetFiles(StateFolder, "*.sharded-failure.jsonl"));
        var replay = Planted
            .Run(scenario.Option("ParallelReplay", kept).Items(Advised(diagnosis, "ParallelEnv")))
            .ShouldPass();
        Assert.Equal(
            failed.Tests.Select(test => (test.Name, test.Worker)).Order(),
            replay.Tests.Select(test => (test.Name, test.Worker)).Order()
        );
    }

    [Fact]
    public void A_test_that_fails_the_check_without_workers_too_gets_no_more_advice()
    {
        const string Advice = "-p:ParallelWorkers=0";
        var scenario = Scenario.Workers(2).Filter("Basket01|Basket02").Script("Planted.Basket01.Works=fail");

        Planted.Run(scenario).ShouldFail().ShouldSay(Advice);
        Assert.Empty(Planted.Run(scenario.Plainly()).ShouldFail().OurLines);

        Assert.DoesNotContain(Advice, Planted.Run(scenario).ShouldFail().ShouldBeSharded().Output);
    }

    [Fact]
    public void Stress_goes_on_until_a_random_failure_shows_and_gives_its_rate()
    {
        var diagnosis = Diagnose(
                "--stress",
                "--seed",
                "7",
                "--rounds",
                "5",
                "--runs",
                "8",
                "--project",
                Planted.Project,
                "--",
                "-p:ParallelWorkers=2",
                "--filter",
                $"{WithoutSharers}&FullyQualifiedName!~Totals"
            )
            .ShouldFail();

        Assert.Equal(
            """
            round 1, seed 7: 42 tests on 2 workers, passed
            round 2, seed 8: 42 tests on 2 workers, failed
            To replay this round:
              dotnet test ...

            Planted.Weather.IsFine failed on worker 1: System.InvalidOperationException : It rains.
              alone: failed 1 of 2
              alone: failed 2 of 6
            It fails at random: 3 of 8 runs alone (38%).
            To reproduce it:
              dotnet test ...
            To avoid it until it is mended, add to a PropertyGroup of the project (not tried):
              <ParallelRetries>4</ParallelRetries>

            Found the cause in 1 of 1 failed class: 12 hosts in 4 runs, ...

            """.ReplaceLineEndings("\n"),
            Varying().Replace(diagnosis.Output, "...")
        );
        var basket = diagnosis.Tests.Where(test => test.Name.StartsWith("Planted.Basket", StringComparison.Ordinal));
        Assert.Contains(basket.GroupBy(test => test.Name), runs => runs.DistinctBy(test => test.Worker).Count() > 1);
    }

    private static string Advised(Run diagnosis, string item) =>
        string.Concat(diagnosis.Lines.Where(line => line.StartsWith($"  <{item} ", StringComparison.Ordinal)));

    /// <summary>The runtime log, the profile and the saved last run.</summary>
    private static List<string> State() =>
        [
            .. Directory
                .GetFiles(StateFolder, "*", SearchOption.AllDirectories)
                .Order()
                .Select(path => path + File.ReadAllText(path)),
        ];

    [GeneratedRegex(@"(?<=  dotnet test |\d runs, |none failed, in ).*")]
    private static partial Regex Varying();

    [GeneratedRegex(@"(?<=-p:ParallelReplay=)\S+")]
    private static partial Regex ReplayFile();

    [GeneratedRegex(@"(?<=went red"": ).*\.md")]
    private static partial Regex Guide();

    /// <summary>The clash depends on the workers overlapping in time, so it gets three attempts.</summary>
    private static Run RunUntilBothUsersFail(Scenario scenario)
    {
        var run = Planted.Run(scenario);
        for (var attempt = 1; attempt < 3 && !run.Output.Contains(TwoFailures, StringComparison.Ordinal); attempt++)
        {
            run = Planted.Run(scenario);
        }

        return run.ShouldSay(TwoFailures);
    }

    private Run Diagnose(params string[] arguments)
    {
        var variables = SharedResourceVariables();
        variables["PROBE_RECORDS"] = Path.Combine(folder, "records.tsv");
        variables["PROBE_VARIABLES"] = "SHOP_DB";
        variables["PLANTED_DICE"] = Path.Combine(folder, "dice");

        // A diagnosis is many runs, and has its own budget.
        using var process = new DotnetProcess(
            folder,
            [PackedTool.Assembly, "diagnose", "--no-build", "--budget", "30m", .. arguments],
            variables
        );
        Poll.Until(() => process.HasExited, TimeSpan.FromMinutes(30));
        return new(folder, process.Wait(), ProbeRecord.Read(variables["PROBE_RECORDS"]));
    }

    /// <summary>A folder and a port that the workers share, but no other test.</summary>
    private Dictionary<string, string> SharedResourceVariables() =>
        new() { ["TEST_FOLDER"] = folder, ["TEST_PORT"] = $"{port}" };
}
