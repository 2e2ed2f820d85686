using System.Diagnostics;

namespace Traps;

/// <summary>The probe's script stands for a database, which no receipt can see.</summary>
public class Database
{
    [Fact]
    public void Holds() => Probe.Test(this);
}

public class ProcessStart
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        var exit = $"exit {Environment.GetEnvironmentVariable("CHILD_EXIT_CODE") ?? "0"}";
        using var child = OperatingSystem.IsWindows()
            ? Process.Start("cmd", $"/c {exit}")
            : Process.Start("/bin/sh", ["-c", exit]);
        child.WaitForExit();
        Assert.Equal(0, child.ExitCode);
    }
}

public class WritesIntoBin
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        File.WriteAllText(Path.Combine(AppContext.BaseDirectory, "last.log"), $"{Guid.NewGuid()}");
        File.WriteAllText(Path.Combine(AppContext.BaseDirectory, $"{Guid.NewGuid()}.log"), "");
    }
}
