using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Watch;

namespace ParallelTestSdk.UnitTests.Watching;

public sealed class SetUpsTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly SetUpKeys keys = new();
    private readonly SetUps setUps;

    public SetUpsTests() => setUps = new SetUps(folder.Root, new WatchConsole(TextWriter.Null), CancellationToken.None);

    private string[] Log => [.. File.ReadLines(folder["log"]).Select(line => line.Trim())];

    public void Dispose()
    {
        setUps.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void Projects_share_equal_hooks_and_only_changed_ones_are_done_again()
    {
        Assert.True(Update(Project("A", "shop"), Project("B", "shop"), Project("C", "mail")));
        Assert.True(Update(Project("A", "shop"), Project("B", "shop"), Project("C", "post")));
        Assert.True(setUps.TearDown());

        Assert.Equal(["up shop", "up mail", "down mail", "up post", "down post", "down shop"], Log);
    }

    [Fact]
    public void A_hook_that_names_a_file_of_its_own_project_is_not_shared()
    {
        Directory.CreateDirectory(folder["A"]);
        folder.Write("A/schema.sql", "");

        Assert.True(Update(Project("A", "schema.sql"), Project("B", "schema.sql")));

        Assert.Equal(["up schema.sql", "up schema.sql"], Log);
    }

    [Fact]
    public void One_failed_worker_fails_the_set_up_which_is_torn_down()
    {
        var project = Project("A", "shop", ("ParallelWorkerSetup", "exit 3"));

        Assert.False(Update(project));

        Assert.False(setUps.AreReadyFor([project]));
        Assert.Equal(["up shop", "down shop"], Log);
    }

    [Fact]
    public void A_failed_teardown_is_reported()
    {
        Assert.True(Update(Project("A", "shop", ("ParallelWorkerTeardown", "exit 3"))));

        Assert.False(setUps.TearDown());
    }

    [Fact]
    public void Fastest_has_no_more_workers_than_auto() =>
        Assert.Equal(
            Project("A", "shop", ("ParallelWorkers", "auto")).Options.Workers,
            Project("A", "shop", ("ParallelWorkers", "fastest")).Options.Workers
        );

    [Fact]
    public void A_package_that_would_not_wait_for_the_build_is_refused() =>
        Assert.Throws<UserErrorException>(() => Project("A", "shop", ("WatchFormat", "")));

    [Fact]
    public void No_round_is_parked_beside_a_test_project_without_the_package()
    {
        var tested = Project("A", "shop");
        static ListedProject Listed(string path, bool hasTests) => new(path, "net10.0", hasTests, "", [], []);
        var own = Listed(tested.Config.ProjectPath, hasTests: true);

        Assert.True(new Workspace([own, Listed(folder["B.csproj"], hasTests: false)], [tested]).AllUsePackage);
        Assert.False(new Workspace([own, Listed(folder["B.csproj"], hasTests: true)], [tested]).AllUsePackage);
    }

    private bool Update(params TestProject[] projects) => setUps.Update([.. projects], CancellationToken.None);

    private TestProject Project(string name, string service, params (string Name, string Value)[] properties)
    {
        var config = new RunConfig { TargetFramework = "net10.0" };
        config.Properties["ProjectFolder"] = Directory.CreateDirectory(folder[name]).FullName;
        config.Properties["ProjectPath"] = Path.Combine(folder[name], $"{name}.csproj");
        config.Properties["WatchFormat"] = "1";
        config.Properties["ParallelWorkers"] = "2";
        config.Properties["ParallelSetup"] = $"echo up {service} >> ../log";
        config.Properties["ParallelTeardown"] = $"echo down {service} >> ../log";
        foreach (var (property, value) in properties)
        {
            config.Properties[property] = value;
        }

        return TestProject.Of(config, keys)!;
    }
}
