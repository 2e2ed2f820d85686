using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

/// <summary>Records that a piece of a sample ran, then does what the script asks of it.</summary>
internal static class Probe
{
    private static readonly string[] WorkerVariables =
    [
        "TEST_ENV_NUMBER",
        "PARALLEL_TEST_GROUPS",
        "PARALLEL_TEST_RUN_ID",
        "PARALLEL_TEST_ATTEMPT",
    ];

    /// <summary>Records a test as <c>Namespace.Class.Method</c> or <c>Namespace.Class.Method(row)</c>.</summary>
    public static void Test(object instance, object? row = null, [CallerMemberName] string method = "") =>
        Ran(row is null ? $"{instance.GetType()}.{method}" : $"{instance.GetType()}.{method}({row})");

    public static void Ran(string name)
    {
        if (Environment.GetEnvironmentVariable("PROBE_RECORDS") is not { Length: > 0 } records)
        {
            return;
        }

        var actions = ProbeScript.ActionsFor(name);
        var call = 0;
        using (var file = Lock(records))
        {
            if (actions.Count > 0)
            {
                call = Calls(file, name) + 1;
            }

            file.Seek(0, SeekOrigin.End);
            file.Write(Encoding.ASCII.GetBytes(Line(name)));
        }

        foreach (var action in actions)
        {
            ProbeActions.Perform(action, name, call, Path.GetDirectoryName(records)!);
        }
    }

    /// <summary>Like <see cref="Ran"/>, but a scripted failure gives false.</summary>
    public static bool Allows(string name)
    {
        try
        {
            Ran(name);
            return true;
        }
        catch (ProbeException)
        {
            return false;
        }
    }

#if !WITHOUT_MODULE_INITIALIZER
    [ModuleInitializer]
    internal static void InitializeModule() => Ran("module:init");
#endif

    private static string Line(string name)
    {
        var asked = (Environment.GetEnvironmentVariable("PROBE_VARIABLES") ?? "").Split(
            ',',
            StringSplitOptions.RemoveEmptyEntries
        );
        var variables =
            from variable in WorkerVariables.Union(asked)
            let value = Environment.GetEnvironmentVariable(variable)
            where value is not null
            select $"{variable}={value}";
        string[] fields =
        [
            name,
            Environment.ProcessId.ToString(CultureInfo.InvariantCulture),
            ProbeProcesses.ParentId().ToString(CultureInfo.InvariantCulture),
            DateTime.UtcNow.Ticks.ToString(CultureInfo.InvariantCulture),
            .. variables,
        ];
        return string.Join('\t', fields.Select(Uri.EscapeDataString)) + "\n";
    }

    private static int Calls(FileStream file, string name)
    {
        using var reader = new StreamReader(file, leaveOpen: true);
        var start = Uri.EscapeDataString(name) + "\t";
        return reader.ReadToEnd().Split('\n').Count(line => line.StartsWith(start, StringComparison.Ordinal));
    }

    // FileMode.Append is not atomic across processes. The system drops this lock when its holder is killed.
    private static FileStream Lock(string path)
    {
        var deadline = Environment.TickCount64 + 30_000;
        while (true)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            }
            catch (IOException error)
                when (error is not DirectoryNotFoundException && Environment.TickCount64 < deadline)
            {
                Thread.Sleep(1);
            }
        }
    }
}

internal sealed class ProbeException(string message) : Exception(message);
