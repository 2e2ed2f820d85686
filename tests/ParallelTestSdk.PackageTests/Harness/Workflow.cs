using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// A workspace in which the steps of one of docs/ci.md's workflows run, on a solution of built samples.
/// </summary>
internal sealed partial class Workflow
{
    private readonly string folder;
    private readonly string[] lines;
    private int steps;

    /// <param name="system">The heading of the workflow.</param>
    public Workflow(string system, Sample[] samples)
    {
        folder = Scratch.NewRunFolder(system);
        lines = File.ReadAllText(Path.Combine(Repository.Root, "docs", "ci.md"))
            .Split($"### {system}")[1]
            .Split("```")[1]
            .Split('\n', StringSplitOptions.TrimEntries);
        Solution(samples);
    }

    public string this[string name] => Path.Combine(folder, name);

    public void Solution(Sample[] samples) =>
        new XElement(
            "Solution",
            samples.Select(sample => new XElement("Project", new XAttribute("Path", sample.Project)))
        ).Save(this["Shop.slnx"]);

    /// <summary>Runs the workflow's one command that starts with the given words.</summary>
    /// <param name="variables">Each as <c>Name=value</c>. They also fill GitHub's <c>${{ Name }}</c>.</param>
    public Run Step(string start, params string[] variables)
    {
        var values = variables.Select(pair => pair.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);
        var line = lines.Single(line => line.Contains($" {start} ", StringComparison.Ordinal));
        var command = line[line.IndexOf(start, StringComparison.Ordinal)..];
        var words = Expression().Replace(command, match => values[match.Groups[1].Value]).Split(' ');
        return Execute(words[0] == "dotnet" ? words[1..] : [PackedTool.Assembly, .. words[1..]], values);
    }

    public Run Tool(string[] arguments) => Execute([PackedTool.Assembly, .. arguments], []);

    private Run Execute(string[] arguments, Dictionary<string, string> variables)
    {
        steps++;
        var records = this[$"records-{steps}.tsv"];
        variables["PROBE_RECORDS"] = records;
        variables["ParallelWorkers"] = "2";
        using var process = new DotnetProcess(folder, arguments, variables);
        return new(folder, process.Wait(), ProbeRecord.Read(records));
    }

    [GeneratedRegex(@"\$\{\{ (\S+) \}\}")]
    private static partial Regex Expression();
}
