using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>Lines for a project file, in XML.</summary>
internal sealed record ProjectLines(IReadOnlyList<string> Items, IReadOnlyList<string> Properties)
{
    public static ProjectLines OfItems(params string[] items) => new(items, Properties: []);

    /// <param name="value">As MSBuild is to read it.</param>
    public static string RawVariable(string name, string value) =>
        $"<ParallelEnv Include=\"{MSBuildText.ForAttribute(name)}\" Value=\"{value}\" />";

    public static string Variable(string name, string value) => RawVariable(name, MSBuildText.ForAttribute(value));

    /// <summary>A file for MSBuild to import after the project.</summary>
    public static string AsProject(IEnumerable<ProjectLines> all) =>
        $"""
            <Project>
            <PropertyGroup>{string.Concat(all.SelectMany(lines => lines.Properties))}</PropertyGroup>
            <ItemGroup>{string.Concat(all.SelectMany(lines => lines.Items))}</ItemGroup>
            </Project>
            """;

    /// <param name="purpose">Starts the first line.</param>
    public IEnumerable<string> Instructions(string purpose)
    {
        yield return $"{purpose}, add to an ItemGroup of the project:";
        foreach (var item in Items)
        {
            yield return $"  {Words.Safe(item, int.MaxValue)}";
        }

        if (Properties.Count > 0)
        {
            yield return "and to a PropertyGroup:";
        }

        foreach (var property in Properties)
        {
            yield return $"  {Words.Safe(property, int.MaxValue)}";
        }
    }
}

/// <summary>A way to give each worker its own resource.</summary>
/// <param name="Label">Names it in a line of progress.</param>
/// <param name="Shown">What the user is told to add. It has no password.</param>
/// <param name="Tried">The same for an experiment, or null if it must not be tried.</param>
internal sealed record Remedy(string Label, ProjectLines Shown, ProjectLines? Tried)
{
    /// <summary>The C# with which the tests must read the variable, if they do not yet.</summary>
    public string? CodeChange { get; init; }

    public bool HidesPassword => Shown.Items.Any(item => item.Contains(Passwords.Hidden, StringComparison.Ordinal));

    public static Remedy OfVariable(string name, string value) =>
        new(
            name,
            ProjectLines.OfItems(ProjectLines.Variable(name, Passwords.HideInPlace(value))),
            ProjectLines.OfItems(ProjectLines.Variable(name, value))
        );
}
