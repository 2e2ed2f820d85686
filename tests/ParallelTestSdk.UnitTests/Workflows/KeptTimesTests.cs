using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.UnitTests.Workflows.Services;

namespace ParallelTestSdk.UnitTests.Workflows;

/// <summary>The lines of docs/ci.md that keep a single machine's times.</summary>
public class KeptTimesTests
{
    [Theory]
    [InlineData("GitHub Actions")]
    [InlineData("GitLab")]
    public void The_wildcards_match_the_log_and_the_profile_and_no_saved_run(string system)
    {
        var workflow = YamlMap.Parse(YamlMap.TextInManual("ci.md", $"One machine on {system}"));
        var patterns =
            system == "GitLab"
                ? workflow.Map("test").Map("cache").Texts("paths")
                : [.. workflow.Map("jobs").Map("test").Maps("steps")[^2].Map("with")["path"].Split('\n')];
        var config = Suites.Config("StateFolder=tests/Shop/obj/ParallelTestSdk", "TargetFramework=net10.0");
        bool IsCached(string path) => patterns.Exists(pattern => Matches(pattern, path));

        Assert.True(IsCached(config.RuntimeLogPath));
        Assert.True(IsCached(config.ProfilePath));
        Assert.False(IsCached(config.LastRunPath));
    }

    [Fact]
    public void A_folder_for_times_tells_projects_apart_and_is_the_same_in_every_checkout()
    {
        Assert.Equal(ProfileIn("one", "api"), ProfileIn("other", "api"));
        Assert.NotEqual(ProfileIn("one", "api"), ProfileIn("one", "web"));
        Assert.StartsWith("times/Tests-", ProfileIn("one", "api"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_is_refused_as_the_folder_for_times()
    {
        using var folder = new TempFolder();
        var config = Suites.Config($"ParallelTimesFolder={folder.Write("times", "")}", "ProjectPath=Shop.csproj");

        var error = Assert.Throws<UserErrorException>(() => RunInputs.Check(config, Suites.Options()));

        Assert.Contains("the path of a folder", error.Message, StringComparison.Ordinal);
    }

    private static string ProfileIn(string checkout, string projectFolder)
    {
        var root = Path.GetFullPath(checkout);
        var config = Suites.Config(
            $"{RunConfig.TimesFolderProperty}={Path.Combine(root, "times")}",
            $"ProjectPath={Path.Combine(root, projectFolder, "Tests.csproj")}",
            "TargetPath=Tests.dll"
        );
        return Path.GetRelativePath(root, config.ProfilePath).Replace('\\', '/');
    }

    private static bool Matches(string pattern, string path)
    {
        var regex = Regex.Escape(pattern).Replace(@"\*\*", ".+").Replace(@"\*", "[^/]*");
        return Regex.IsMatch(path.Replace('\\', '/'), $"^{regex}$");
    }
}
