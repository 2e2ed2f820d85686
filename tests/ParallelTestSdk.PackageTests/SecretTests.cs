using System.IO.Compression;
using System.Text;

namespace ParallelTestSdk.PackageTests;

/// <summary>A password in a variable reaches no log, while the project and -p: still beat the variable.</summary>
public class SecretTests
{
    private const string Password = "hunter2-7c1e9a40";

    [SkippableTheory]
    [InlineData("MSTest4", "--diag:diag/run.log")]
    [InlineData("MtpMSTest", "--diagnostic")]
    public void No_log_holds_the_password_of_a_variable(string sample, string diagnostics)
    {
        using var server = RedisServer.Start(new() { Password = $"{Password}/@" });
        var url = $"redis://:{Password}%2F%40@127.0.0.1:{server.Port}";
        var urlEscapedForMSBuild = url.Replace("%", "%25");
        var marks = Scratch.NewRunFolder("marks");
        string Mark(string name) => $"mkdir \"{Path.Combine(marks, name)}\"";

        // The teardown's item list is empty, so its mark has the right name only if MSBuild has expanded it.
        var scenario = Scenario
            .Workers(1)
            .Filter("FullyQualifiedName~Ordinary.Alpha.")
            .Option("ParallelRunId", "42")
            .Variable("PARALLELQUEUE", url)
            .Variable("ParallelQueues", $"mistyped {Password}")
            .Variable("ParallelQuarantine", urlEscapedForMSBuild)
            .Variable("ParallelSetup", $"echo {Password} && {Mark("variable")}")
            .Variable("ParallelTeardown", Mark("beaten-by-project"))
            .Variable("ParallelWorkerSetup", Mark("turned-off"))
            .Variable("ParallelWorkerTeardown", Mark("beaten-by-argument"))
            .Option("ParallelWorkerTeardown", Mark("argument").Replace("\"", "%22"))
            .Properties(
                $"""
                <ParallelTeardown>{Mark("project@(NoSuchItem)")}</ParallelTeardown>
                <ParallelWorkerSetup />
                <ParallelWorkerTeardown>{Mark("project-beaten")}</ParallelWorkerTeardown>
                """
            )
            .With("-v:diag", "-bl", diagnostics);

        var run = Sample.Named(sample).Run(scenario).ShouldPass().ShouldSay("joined run '42'");

        run.ShouldSay("did you mean ParallelQueue?");
        Assert.Equal(
            ["argument", "project", "variable"],
            Directory.GetDirectories(marks).Select(Path.GetFileName).Order()
        );
        var logs = Directory.GetFiles(run.Folder, "*", SearchOption.AllDirectories).ToDictionary(path => path, ReadLog);
        Assert.Contains(logs, log => IsBinary(log.Key) && log.Value.Contains("AddParallelSecrets"));
        Assert.Contains(logs, log => log.Value.Contains("entries were read from a Redis store"));
        Assert.Empty(logs.Where(log => log.Value.Contains(Password)).Select(log => log.Key));
        Assert.DoesNotContain(Password, run.Output);
    }

    [Theory]
    [InlineData("quarantine", "list", $"redis://:{Password}@127.0.0.1")]
    [InlineData("exec", "--project", $"127.0.0.1,password={Password}", "--", "dotnet")]
    public void The_tool_repeats_an_argument_without_its_password(params string[] arguments)
    {
        var run = PackedTool.Run(arguments);

        run.Should(run.ExitCode == 2 && !run.Output.Contains(Password), "exit with 2 and hide the password");
    }

    private static bool IsBinary(string path) => Path.GetExtension(path) == ".binlog";

    private static string ReadLog(string path)
    {
        if (!IsBinary(path))
        {
            return File.ReadAllText(path);
        }

        using var unpacked = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
        using var reader = new StreamReader(unpacked, Encoding.Latin1);
        return reader.ReadToEnd();
    }
}
