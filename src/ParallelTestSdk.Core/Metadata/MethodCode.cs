using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>An instruction that calls or names a method, or that uses a field.</summary>
/// <param name="Number">The largest constant since the last such instruction that took one, or 0.</param>
internal sealed record MemberUse(ILOpCode Code, EntityHandle Member, int Offset, double Number);

/// <summary>The parts of a method's IL that tell of its time: the members that it uses, loops and constants.</summary>
internal sealed class MethodCode
{
    private const int TwoBytePrefix = 0xFE;

    /// <summary>Where each loop ends, by where it starts. A <c>continue</c> jumps back to the same start.</summary>
    private readonly Dictionary<int, int> loops = [];

    /// <summary>The largest constant of the statement so far.</summary>
    private double number;

    public MethodCode(BlobReader code)
    {
        while (code.RemainingBytes > 0)
        {
            ReadInstruction(ref code);
        }
    }

    public List<MemberUse> Uses { get; } = [];

    public double LargestNumber { get; private set; }

    public int LoopDepth => loops.Count == 0 ? 0 : loops.Keys.Max(LoopsAround);

    public int LoopsAround(int offset)
    {
        var count = 0;
        foreach (var (start, end) in loops)
        {
            if (start <= offset && offset <= end)
            {
                count++;
            }
        }

        return count;
    }

    private void ReadInstruction(ref BlobReader code)
    {
        var offset = code.Offset;
        int first = code.ReadByte();
        var operation = (ILOpCode)(first == TwoBytePrefix ? (first << 8) | code.ReadByte() : first);
        switch (operation)
        {
            case >= ILOpCode.Ldc_i4_0 and <= ILOpCode.Ldc_i4_8:
                AddNumber(operation - ILOpCode.Ldc_i4_0);
                break;
            case ILOpCode.Ldc_i4_s:
                AddNumber(code.ReadSByte());
                break;
            case ILOpCode.Ldc_i4:
                AddNumber(code.ReadInt32());
                break;
            case ILOpCode.Ldc_i8:
                AddNumber(code.ReadInt64());
                break;
            case ILOpCode.Ldc_r8:
                AddNumber(code.ReadDouble());
                break;
            case ILOpCode.Call or ILOpCode.Callvirt or ILOpCode.Newobj or ILOpCode.Ldftn or ILOpCode.Ldvirtftn:
            case ILOpCode.Stfld or ILOpCode.Ldsfld or ILOpCode.Ldsflda:
                Uses.Add(new MemberUse(operation, MetadataTokens.EntityHandle(code.ReadInt32()), offset, number));
                number = 0;
                break;
            case ILOpCode.Switch:
                var targets = code.ReadInt32();
                code.Offset += sizeof(int) * Math.Max(0, targets);
                break;
            case var _ when operation.IsBranch():
                var distance = operation.GetBranchOperandSize() == 1 ? code.ReadSByte() : code.ReadInt32();
                AddJump(offset, code.Offset + distance);
                break;
            default:
                code.Offset += OperandSize(operation);
                number = EndsStatement(operation) ? 0 : number;
                break;
        }
    }

    private void AddNumber(double value)
    {
        if (double.IsFinite(value))
        {
            number = Math.Max(number, value);
            LargestNumber = Math.Max(LargestNumber, value);
        }
    }

    private void AddJump(int from, int to)
    {
        number = 0;
        if (to <= from)
        {
            loops[to] = from;
        }
    }

    private static bool EndsStatement(ILOpCode operation) =>
        operation is ILOpCode.Pop or ILOpCode.Stloc_s or (>= ILOpCode.Stloc_0 and <= ILOpCode.Stloc_3);

    /// <summary>By ECMA-335, partition III, for the instructions that are only skipped.</summary>
    private static int OperandSize(ILOpCode operation) =>
        operation switch
        {
            (>= ILOpCode.Ldarg_s and <= ILOpCode.Stloc_s) or ILOpCode.Unaligned => 1,
            >= ILOpCode.Ldarg and <= ILOpCode.Stloc => 2,
            ILOpCode.Ldc_r4 or ILOpCode.Jmp or ILOpCode.Calli => 4,
            (>= ILOpCode.Cpobj and <= ILOpCode.Isinst) or ILOpCode.Unbox => 4,
            (>= ILOpCode.Ldfld and <= ILOpCode.Stobj) or ILOpCode.Box or ILOpCode.Newarr or ILOpCode.Ldelema => 4,
            (>= ILOpCode.Ldelem and <= ILOpCode.Unbox_any) or ILOpCode.Refanyval or ILOpCode.Mkrefany => 4,
            ILOpCode.Ldtoken or ILOpCode.Initobj or ILOpCode.Constrained or ILOpCode.Sizeof => 4,
            _ => 0,
        };
}
