using System.Reflection;
using Microsoft.Build.Evaluation;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// Has MSBuild's terminal logger print a text after a test project has finished, and so below its errors. No target
/// runs that late, and a task may not log once it has returned. So this reaches the logging service behind the task by
/// the names of private members. They are the same in 17.12 to 18.9.
/// </summary>
internal sealed class TerminalLoggerChannel(Action<object> log, BuildEventContext context)
{
    /// <summary>
    /// A message that holds the name of this option is always shown at once. Here it is the id of a hyperlink that has
    /// no address and no text, which takes no room on a terminal.
    /// </summary>
    private const string ShowAtOnce = "\e]8;id=--interactive;\e\\";

    /// <summary>Before this version, a test's output is dropped once its project has finished.</summary>
    private static readonly Version ShowsLateOutput = new(18, 3);

    /// <returns>Null if this MSBuild lacks a member, or runs the task in a process of its own.</returns>
    public static TerminalLoggerChannel? Open(IBuildEngine engine)
    {
        var ofTask = ProjectProperties.Property(engine, "LoggingContext");
        var service = ProjectProperties.Property(ofTask, "LoggingService");
        var context = ProjectProperties.Property(ofTask, "BuildEventContext") as BuildEventContext;

        // LogBuildEvent, which calls this, refuses a message of a project that has finished.
        var log = service
            ?.GetType()
            .GetMethod("ProcessLoggingEvent", BindingFlags.Instance | BindingFlags.NonPublic, [typeof(object)]);
        if (log?.ReturnType != typeof(void) || context is null)
        {
            return null;
        }

        return new TerminalLoggerChannel(log.CreateDelegate<Action<object>>(service), context);
    }

    /// <summary>The text is one message, so no other process's line lands inside it.</summary>
    public bool TryPrint(string text)
    {
        var lines = text.TrimEnd('\r', '\n');
        var message = new ExtendedBuildMessageEventArgs(
            "TLTESTOUTPUT",
            ProjectCollection.Version < ShowsLateOutput ? ShowAtOnce + lines : lines,
            helpKeyword: null,
            senderName: null,
            MessageImportance.High
        )
        {
            BuildEventContext = context,
        };
        try
        {
            log(message);
            return true;
        }
        catch (Exception error)
        {
            // MSBuild has shut its log down.
            DiagnosticLog.Swallowed(error);
            return false;
        }
    }
}
