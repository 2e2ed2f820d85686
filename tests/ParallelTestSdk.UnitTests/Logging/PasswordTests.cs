using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool;
using ParallelTestSdk.Tool.Diagnose;

namespace ParallelTestSdk.UnitTests.Logging;

public class PasswordTests
{
    /// <summary>Each has a password that starts with "hunter" and ends with "zwei".</summary>
    public static TheoryData<string> Addresses { get; } =
    [
        "redis://:hunter-zwei@cache:6379",
        "redis://hunter-zwei@cache",
        "redis://ana:hunter@zwei@cache",
        "redis://ana:hunter/zwei@cache",
        "redis://ana:hunter#zwei@cache",
        "redis://ana:hunter?zwei@cache",
        "redis://ana:hunter%zwei@cache",
        "redis://ana:hunter%2Fzwei@cache",
        "redis://ana:hunter,zwei@cache",
        "ana:hunter-zwei@cache",
        "cache:6380,password=hunter/zwei=,ssl=True",
        "Host=db;Password=hunter&zwei;Port=1",
        "Host=db;Password=\"hunter;zwei\";Port=1",
        "Server=db;Pwd={hunter;zwei}",
    ];

    [Theory]
    [InlineData("User=db;Password=db;Database=db", "User=db;Password=***;Database=db")]
    [InlineData("postgres://a:a@a/a", "postgres://a:***@a/a")]
    public void A_password_that_equals_another_part_is_hidden_only_where_it_stands(string text, string hidden) =>
        Assert.Equal(hidden, Passwords.HideInPlace(text));

    [Theory]
    [MemberData(nameof(Addresses))]
    public void No_message_shows_a_part_of_the_password(string address)
    {
        var argument = $"-p:ParallelQueue={address}";

        AssertHidden(SecretUrl.Redact(address));
        AssertHidden(SecretUrl.Scrub($"cannot reach {address} now", address));
        AssertHidden(CommandSecrets.Hide($"Unrecognized argument '{address}'.", [address]));
        if (!address.StartsWith("ana:", StringComparison.Ordinal))
        {
            AssertHidden(new TestCommand("Shop", [], [argument]).ToString());
        }
    }

    [Theory]
    [InlineData("redis://:hunter%2Fzwei@cache", "hunter/zwei")]
    [InlineData("-p:ParallelQueue=redis://:hunter,zwei@cache", "zwei@cache")]
    [InlineData("cache,password=hunter zwei,ssl=True", "hunter zwei")]
    [InlineData("PGPASSWORD=hunter-zwei psql -c 'select 1'", "hunter-zwei")]
    [InlineData("migrate --password hunter-zwei --all", "hunter-zwei")]
    [InlineData("""TestRunParameters.Parameter(name=\"password\", value=\"hunter zwei\")""", "hunter zwei")]
    public void A_password_is_hidden_where_it_is_repeated_alone(string given, string repeated) =>
        AssertHidden(CommandSecrets.Hide($"cannot use {repeated}.", [given]));

    [Fact]
    public void A_password_is_hidden_where_it_is_the_argument_after_its_option()
    {
        string[] arguments = ["--password", "hunter; zwei", "--filter", "Cart"];

        Assert.Equal("bad *** for Cart", CommandSecrets.Hide("bad hunter; zwei for Cart", arguments));
        var command = new TestCommand("Shop", [], arguments).ToString();
        AssertHidden(command);
        Assert.EndsWith("--filter Cart", command);
    }

    [Theory]
    [InlineData("a%2Fb", "a/b")]
    [InlineData("a%252Fb", "a/b")]
    [InlineData("a%25z", "a%z")]
    [InlineData("a%2525z", "a%z")]
    [InlineData("a%25z%2Fb", "a%z/b")]
    [InlineData("a%252541", "a%41")]
    public void A_variables_login_is_read_in_either_spelling(string written, string password)
    {
        var url = VariableUrl.Read($"redis://:{written}@cache");

        Assert.Equal($":{password}", Uri.UnescapeDataString(new Uri(url).UserInfo));
    }

    [Theory]
    [InlineData("lists/a%2541@2.json")]
    [InlineData("redis://cache?prefix=a%2541")]
    public void A_variable_without_a_login_stays(string text) => Assert.Equal(text, VariableUrl.Read(text));

    [Fact]
    public void A_token_is_hidden_where_the_message_was_cut_off()
    {
        var url = $"redis://:hunter{new string('x', 2000)}@cache";

        Assert.Equal("'redis://:***...' is no file", CommandSecrets.Hide($"'{Words.Safe(url)}' is no file", [url]));
    }

    [Theory]
    [InlineData("/var/jenkins/shop@2/Shop.sln")]
    [InlineData(@"C:\jenkins\shop@2\Shop.sln")]
    [InlineData("file:///var/jenkins/shop@2")]
    [InlineData("-p:SignAssembly=true")]
    [InlineData("owner=anabel@example.com")]
    [InlineData("redis://cache:6379?prefix=shop")]
    public void Other_text_stays(string text) => Assert.Empty(Passwords.In(text));

    [Theory]
    [InlineData("ParallelSetup=psql postgres://ana:hunter-zwei@db")]
    [InlineData("ParallelQuarantine=redis://:hunter-zwei@cache")]
    [InlineData("ParallelWorkers=2", "Host=db;Password=hunter-zwei")]
    public void A_hooks_output_loses_each_password_that_the_run_knows(string property, string variable = "")
    {
        var config = Suites.Config(property);
        config.Items.Add(new ConfigItem("ParallelEnv", "DB") { Metadata = { ["Value"] = variable } });
        var options = Suites.Options() with { Isolation = IsolationOptions.Read(config, config.Reader) };
        var variables = new WorkerVariables(options, config, workers: 2);

        Assert.Equal("bad login *** at db", variables.Hide("bad login hunter-zwei at db", variables.OfRun()));
    }

    [Theory]
    [InlineData("DB=hunter-zwei", "", "ParallelEnv 'DB=***' cannot be set.")]
    [InlineData("DB", "Server=db;Pwd={HunterZwei}", "ParallelEnv 'DB' has the unknown placeholder {***}.")]
    [InlineData("DB", "Database=shop_{wroker};Pwd=hunter", "ParallelEnv 'DB' has the unknown placeholder {wroker}.")]
    public void A_bad_variable_is_named_without_its_password(string name, string value, string message)
    {
        var item = new ConfigItem("ParallelEnv", name) { Metadata = { ["Value"] = value } };

        var error = Assert.Throws<UserErrorException>(() => new EnvTemplate(item));

        Assert.StartsWith(message, error.Message);
        AssertHidden(error.Message);
    }

    private static void AssertHidden(string text) => Assert.DoesNotMatch("(?i)hunter|zwei", text);
}
