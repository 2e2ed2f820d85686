using ParallelTestSdk.Tool.Watch;

namespace ParallelTestSdk.UnitTests.Watching;

public sealed class SaveDetectorTests : IDisposable
{
    private readonly TempFolder folder = new();

    public SaveDetectorTests() => Write("Tests/Old.cs");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("Tests/Old.cs")]
    [InlineData("Tests/Deep/er/data.json")]
    [InlineData("Tests/.env")]
    [InlineData("Tests/.hidden/Declared.cs")]
    [InlineData("Shared/Linked.cs")]
    [InlineData("Directory.Build.props")]
    [InlineData("db/migrations/1.sql")]
    [InlineData("Tests/notes/Code.cs")]
    public void A_change_of_a_watched_file_is_reported_once(string name)
    {
        using var detector = new SaveDetector(Scope(), wake: () => { });

        Write(name, "changed");

        Assert.Equal(PathOf(name), Assert.Single(detector.Take()).Path);
        Assert.Empty(detector.Take());
    }

    [Theory]
    [InlineData("Tests/bin/Debug/a.json")]
    [InlineData("Tests/obj/a.cs")]
    [InlineData("Tests/out/a.cs")]
    [InlineData("Tests/TestResults/a.trx")]
    [InlineData("Tests/.git/index")]
    [InlineData("Tests/.Old.cs.swp")]
    [InlineData("Tests/Old.cs~")]
    [InlineData("Tests/.#Old.cs")]
    [InlineData("Tests/report.html")]
    [InlineData("Tests/report.html.lock")]
    [InlineData("Other/Unrelated.cs")]
    [InlineData("Tests/notes/plan.md")]
    public void Outputs_and_temporary_files_are_not(string name)
    {
        using var detector = new SaveDetector(Scope(), wake: () => { });

        Write(name);

        Assert.Empty(detector.Take());
    }

    [Fact]
    public void A_deleted_file_is_a_change()
    {
        using var detector = new SaveDetector(Scope(), wake: () => { });

        File.Delete(PathOf("Tests/Old.cs"));

        Assert.Equal(new FileChange(PathOf("Tests/Old.cs"), Existed: false), Assert.Single(detector.Take()));
    }

    [Fact]
    public void A_save_is_not_lost_when_the_projects_are_read_again()
    {
        using var first = new SaveDetector(Scope(), wake: () => { });
        Write("Tests/Old.cs", "changed");
        Write("Tests/New.cs");

        using var second = new SaveDetector(Scope(), wake: () => { }, first);

        Assert.Equal(["New.cs", "Old.cs"], second.Take().Select(change => Path.GetFileName(change.Path)).Order());
    }

    [Theory]
    [InlineData("Tests/Old.cs", false)]
    [InlineData("Shared/Linked.cs", false)]
    [InlineData("Tests2/Other.cs", true)]
    public void A_save_during_a_build_removes_what_its_project_compiled(string name, bool isKept)
    {
        var project = Project();
        Write("Tests/obj/Tests.dll");

        new Workspace([project], []).ForceCompile([PathOf(name)]);

        Assert.Equal(isKept, File.Exists(project.Compiled));
    }

    private WatchScope Scope() => new(Project().Path, [Project()], [PathOf("Tests/report.html")]);

    private ListedProject Project() =>
        new(
            PathOf("Tests/Tests.csproj"),
            "net10.0",
            HasTests: true,
            PathOf("Tests/obj/Tests.dll"),
            Files: [PathOf("Shared/Linked.cs"), PathOf("Tests/.hidden/Declared.cs"), PathOf("Tests/out/a.cs")],
            Outputs: [PathOf("Tests/out/"), PathOf("Tests/")]
        )
        {
            Inputs = [Directory.CreateDirectory(PathOf("db")).FullName],
            Unread = [PathOf("Tests/notes")],
        };

    private string PathOf(string name) => Path.GetFullPath(folder[name]);

    private void Write(string name, string text = "")
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        folder.Write(name, text);
    }
}
