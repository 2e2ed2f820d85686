using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.UnitTests.Diagnosis;

public sealed class RemedyTests : IDisposable
{
    private static readonly string Data = Path.Combine(Path.GetTempPath(), "data");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("SqliteFile", "Data Source=shop.db;Cache=Shared", "Data Source={temp}/shop.db;Cache=Shared")]
    [InlineData("SqliteFile", "Mode=Rw; Data Source=../data/shop.db", "Mode=Rw; Data Source={temp}/shop.db")]
    [InlineData("File", "/srv/data/shop.db", "{temp}/shop.db")]
    [InlineData("File", "./data", "{temp}")]
    [InlineData("Port", "http://localhost:5432/54321", "http://localhost:{port}/54321")]
    [InlineData("Database", "shop", "shop_worker{worker}")]
    [InlineData(
        "Database",
        "Host=shop;Database=shop;User Id=shop",
        "Host=shop;Database=shop_worker{worker};User Id=shop"
    )]
    [InlineData("Database", "postgres://shop:pw@db/shop?x=1", "postgres://shop:***%40db/shop_worker{worker}?x=1")]
    public void A_setting_that_names_the_resource_gets_a_value_for_each_worker(string kind, string value, string own) =>
        Assert.Equal(
            [$"<ParallelEnv Include=\"SHOP\" Value=\"{own}\" />"],
            Remedies(kind, new Setting("SHOP") { Value = value })[0].Shown.Items
        );

    [Fact]
    public void Settings_that_are_about_something_else_are_not_suggested()
    {
        Assert.Empty(Remedies("Database", new Setting("DB_USER") { Value = "shop" }));
        Assert.Empty(Remedies("Port", new Setting("REPORT_NAME"), new Setting("OTHER") { Value = "54321" }));
    }

    [Theory]
    [InlineData("shop", true, "SHOP")]
    [InlineData("shop", false, "SHOP and createdb")]
    [InlineData("postgres", true, "SHOP and createdb")]
    public void Hooks_come_first_unless_the_suite_may_create_its_database(string name, bool creates, string first)
    {
        var suite = new SuiteSettings([new("SHOP") { Value = name }], []) { CreatesDatabases = creates };
        var remedies = new DatabaseRemedies(new(ResourceKind.Database, name, "db", 5432), suite, mayAddHooks: true);

        var labels = remedies.Of(suite.Settings).Select(remedy => remedy.Label).ToList();

        Assert.Equal((first, 2), (labels[0], labels.Distinct().Count()));
    }

    /// <summary>These programs connect to postgres, and copy template1, unless they are told otherwise.</summary>
    [Theory]
    [InlineData("shop", "createdb --template shop $(PgServer) ")]
    [InlineData("postgres", "createdb $(PgServer) ")]
    public void Hooks_that_run_side_by_side_do_not_connect_to_the_database_that_they_copy(string name, string create)
    {
        var suite = new SuiteSettings([new("SHOP") { Value = name }], []);
        var remedies = new DatabaseRemedies(new(ResourceKind.Database, name, "db", 5432), suite, mayAddHooks: true);

        var properties = remedies.Of(suite.Settings).First().Shown.Properties;

        Assert.Equal("<PgServer>--host db --port 5432 --no-password</PgServer>", properties[0]);
        Assert.Contains(create, properties[1], StringComparison.Ordinal);
    }

    [Fact]
    public void A_password_from_the_shell_stays_out_of_the_project() =>
        Assert.Equal(
            ["<ParallelEnv Include=\"SHOP\" Value=\"$(SHOP);Database=shop_worker{worker}\" />"],
            Remedies("Database", new Setting("SHOP") { Value = "Host=db;Database=shop;Pwd=x", IsInherited = true })[
                0
            ].Shown.Items
        );

    [Fact]
    public void The_variables_of_compiled_code_are_found_with_their_defaults()
    {
        using var module = Mono.Cecil.ModuleDefinition.ReadModule(typeof(SuiteCode).Assembly.Location);
        var found = new CodeSettings([module])
            .Settings()
            .Where(setting => setting.Name is ['P', 'L', 'A', 'N', 'T', ..]);

        Assert.Equal(
            [("PLANTED_DB", "Data Source=shop.db"), ("PLANTED_FOLDER", null), ("PLANTED_URL", "http://localhost:5123")],
            found.Select(setting => (setting.Name, setting.Value)).Order()
        );
    }

    [Fact]
    public void So_are_those_of_settings_files_unless_a_file_is_damaged()
    {
        folder.Write("appsettings.json", """{ "ConnectionStrings": { "Shop": "Host=db" }, /* mine */ "Port": 80, }""");
        folder.Write("appsettings.Broken.json", "{ \"A\": ");

        Assert.Equal(
            [("ConnectionStrings__Shop", "Host=db"), ("Port", "80")],
            JsonFileSettings.In(folder.Root).Select(setting => (setting.Name, setting.Value))
        );
    }

    [Fact]
    public void A_group_is_a_wildcard_only_where_that_matches_no_other_class()
    {
        string[] members = ["Db.A", "Db.B", "Db.C", "Db.D"];
        var group = new GroupRemedy("shared db", GroupRule.OneAtOnce, members);

        Assert.Equal(
            """<ParallelGroup Include="SharedDb" Match="Db.*" MaxAtOnce="1" />""",
            group.Item([.. members, "Web.A"])
        );
        Assert.Contains("Db.A;Db.B;Db.C;Db.D", group.Item([.. members, "Db.Pure.E"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_class_name_stays_text_in_a_group() =>
        Assert.Equal(
            "<ParallelGroup Include=\"TaxTX\" Match=\"Shop.Tax&lt;T&gt;&quot;%24(x)\" Alone=\"true\" />",
            new GroupRemedy("Tax<T>\"$(x)", GroupRule.Alone, ["Shop.Tax<T>\"$(x)"]).Item([])
        );

    private static List<Remedy> Remedies(string kindName, params Setting[] settings)
    {
        var kind = Enum.Parse<ResourceKind>(kindName);
        Resource resource = kind switch
        {
            ResourceKind.Port => new(kind, Port: 5432),
            ResourceKind.Database => new(kind, "shop", "db", 5432),
            _ => new(kind, Path.Combine(Data, "shop.db")),
        };
        var remedies = new OwnResourceRemedies(new(settings, []), isInTempFolder: _ => false, mayAddHooks: false);
        return remedies.WithoutCodeChange(resource);
    }

    /// <summary>It is read, and never run.</summary>
    private static class SuiteCode
    {
        public static string Database => Environment.GetEnvironmentVariable("PLANTED_DB") ?? "Data Source=shop.db";

        public static string? Folder => Environment.GetEnvironmentVariable("PLANTED_FOLDER");

        public static string Url => Read("PLANTED_URL", "http://localhost:5123");

        private static string Read(string name, string fallback) =>
            Environment.GetEnvironmentVariable(name) ?? fallback;
    }
}
