using System.Collections;
using System.Reflection;
using Microsoft.Build.Execution;
using Microsoft.Build.Framework;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// The properties that the running target sees, read so that MSBuild logs nothing. Any <c>$(Name)</c> whose value comes
/// from a variable logs that value, and no public API tells whether the project has overridden the variable. So this
/// reaches private members of MSBuild by name. They are the same in 17.8 to 18.9.
/// </summary>
internal static class ProjectProperties
{
    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <returns>The unescaped value, empty if it is not set, or null if this MSBuild lacks a member.</returns>
    public static string? Read(IBuildEngine engine, string name)
    {
        // The project's own instance would lack what a target under CallTarget has set.
        var targets = Field(Field(engine, "_targetBuilderCallback"), "_targetsToBuild") as IEnumerable;
        var lookup = Property(targets?.Cast<object>().FirstOrDefault(), "Lookup");
        var getProperty = lookup?.GetType().GetMethod("GetProperty", AnyMember, [typeof(string)]);
        if (getProperty is null)
        {
            return null;
        }

        var property = getProperty.Invoke(lookup, [name]);
        return property is null ? "" : Property(property, "EvaluatedValue") as string;
    }

    /// <summary>The names of the project's properties, variables included, and of its item types.</summary>
    /// <returns>Null if this MSBuild lacks a member.</returns>
    public static (IEnumerable<string> Properties, IEnumerable<string> ItemTypes)? Names(IBuildEngine engine)
    {
        var configuration = Property(Field(engine, "_requestEntry"), "RequestConfiguration");
        if (Property(configuration, "Project") is not ProjectInstance project)
        {
            return null;
        }

        return (project.Properties.Select(property => property.Name), project.ItemTypes);
    }

    /// <summary>Reads a property of one of MSBuild's objects, even a private one.</summary>
    public static object? Property(object? owner, string name) =>
        owner?.GetType().GetProperty(name, AnyMember)?.GetValue(owner);

    private static object? Field(object? owner, string name) =>
        owner?.GetType().GetField(name, AnyMember)?.GetValue(owner);
}
