using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>The code that docs/isolation.md shows under one heading of its recipes.</summary>
internal sealed class Recipe(string heading)
{
    /// <summary>Its only block of code in that language.</summary>
    public string Code(string language)
    {
        var page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "isolation.md")).ReplaceLineEndings("\n");
        var section = page.Split("\n### ").Single(part => part.StartsWith($"{heading}\n", StringComparison.Ordinal));
        return Assert.Single(Regex.Matches(section, $"(?ms)^```{language}\n(.*?)^```")).Groups[1].Value;
    }

    /// <summary>Adds the XML to the sample's project file.</summary>
    public static Scenario Apply(Scenario scenario, string xml) =>
        scenario.File("properties.props", $"<Project>{xml}</Project>");
}
