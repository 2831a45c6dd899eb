; A DOS program that starts a game, presses keys for the player, and reports what the game does.
;
; Assemble it with: nasm -f bin launcher.asm -o launcher.com
; `plan.rs` appends the plan to that binary, and `log.rs` reads the log. Both repeat the constants below.
;
; The game takes over the timer and the keyboard, so the launcher runs on the real-time clock's
; interrupt. It tells that a game is running by its page flips: each of these games changes the
; start address of the screen many times a second while it plays, even if nothing moves.

        cpu 386
        org 100h

TICKS_A_SECOND          equ 256
TICKS_A_RECORD          equ 64
; The game counts as running after this many records in a row with this many flips each.
LIVELY_RECORDS          equ 4
LIVELY_FLIPS            equ 3
; A game that is back in text mode for this long has quit, and may be waiting for a key.
TICKS_IN_TEXT_MODE      equ 128

; Each step of the plan is an argument byte, and then one of these.
STEP_REPORT             equ 0           ; Write the last record and the screen, and stop.
STEP_KEY                equ 1           ; Give the game a scan code.
STEP_WAIT               equ 2           ; Wait so many sixteenths of a second.
STEP_AWAIT_FLIPS        equ 3           ; Wait up to so many seconds for the game to be running.
STEP_SPEED_UP           equ 4           ; Make the game's clock so many times as fast.
STEP_HAND_OVER          equ 5           ; Leave the game to the player.
STEP_NUDGE              equ 6           ; As STEP_AWAIT_FLIPS, but tap keys while nothing moves.

ENTER_KEY               equ 1Ch
Y_KEY                   equ 15h
KEY_RELEASED            equ 80h
; The ticks of each second at which STEP_NUDGE presses and releases its key.
NUDGE_PRESS_TICK        equ 192
NUDGE_RELEASE_TICK      equ 224

; The size of a record in the log, and the kinds that its first byte names.
RECORD_LEN              equ 32
MAX_TEXT_LEN            equ RECORD_LEN - 2
RECORD_ALIVE            equ 'A'
RECORD_OPENED           equ 'O'
RECORD_PRINTED          equ 'P'
RECORD_SOUGHT           equ 'S'
RECORD_PLAN_DONE        equ 'D'
RECORD_EXITED           equ 'X'
RECORD_IN_TEXT_MODE     equ 'T'
RECORD_NO_FLIPS         equ 'N'
RECORD_NOT_STARTED      equ 'F'
RECORD_END_OF_LOG       equ '.'

; Addresses in segment 0.
SINGLE_STEP_VECTOR      equ 01h * 4
TIMER_VECTOR            equ 08h * 4
KEYBOARD_VECTOR         equ 09h * 4
DOS_VECTOR              equ 21h * 4
CLOCK_VECTOR            equ 70h * 4
BIOS_VIDEO_MODE         equ 449h
LAST_TEXT_MODE          equ 3

; Ports.
FIRST_PIC               equ 20h
SECOND_PIC              equ 0A0h
KEYBOARD_DATA           equ 60h
CMOS_INDEX              equ 70h
CMOS_DATA               equ 71h
ATTRIBUTE_INDEX         equ 3C0h
DAC_READ_INDEX          equ 3C7h
DAC_DATA                equ 3C9h
GRAPHICS_INDEX          equ 3CEh
CRTC_INDEX              equ 3D4h
INPUT_STATUS            equ 3DAh

END_OF_INTERRUPT        equ 20h
TRAP_FLAG               equ 100h

; ---------------------------------------------------------------------------------------------
; Starting and ending
; ---------------------------------------------------------------------------------------------

start:
        mov sp, main_stack_top
        mov bx, end_of_plan + 15
        shr bx, 4
        mov ah, 4Ah                     ; Give the rest of the memory to the game.
        int 21h

        mov ah, 34h                     ; Find the flag that is set while DOS is busy.
        int 21h
        mov [dos_busy_flag], bx
        mov [dos_busy_flag + 2], es

        mov ax, 1130h                   ; Find the 8x16 font, with which the host draws text screens.
        mov bh, 6
        int 10h
        mov [bios_font], bp
        mov [bios_font + 2], es

        call hook_interrupts
        push cs
        pop es
        mov [exec_block + 4], cs
        mov [exec_block + 8], cs
        mov [exec_block + 12], cs
        mov bx, exec_block
        mov dx, plan.program
        mov ax, 4B00h                   ; Run the game. This returns when the game ends.
        int 21h

        cli
        mov bx, cs
        mov ds, bx
        mov ss, bx
        mov sp, main_stack_top
        mov byte [is_busy], 1
        mov bl, RECORD_NOT_STARTED      ; AL is DOS's error code if the carry flag is set.
        jc .ended
        mov ah, 4Dh                     ; Get the game's exit code into AL.
        call call_dos
        mov bl, RECORD_EXITED
.ended:
        mov [record.code], al
        mov al, bl
        cmp byte [plan.is_logged], 0
        jne report_and_stop

        call unhook_interrupts
        sti
        mov al, [record.code]
        mov ah, 4Ch                     ; Pass the exit code on to DOS.
        int 21h

; Installs the three interrupt handlers, and starts the real-time clock.
hook_interrupts:
        cli
        push 0
        pop es
        mov bx, SINGLE_STEP_VECTOR
        mov ax, on_single_step
        call swap_vector
        mov [old_single_step], ecx
        mov bx, DOS_VECTOR
        mov ax, on_dos_call
        call swap_vector
        mov [old_dos], ecx
        mov bx, CLOCK_VECTOR
        mov ax, on_clock
        call swap_vector
        mov [old_clock], ecx

        mov ax, 280Ah                   ; Register A: 256 interrupts a second.
        call write_cmos
        mov ax, 420Bh                   ; Register B: turn them on.
        call write_cmos
        call acknowledge_clock
        in al, SECOND_PIC + 1
        and al, ~1                      ; Unmask the clock, IRQ 8.
        out SECOND_PIC + 1, al
        in al, FIRST_PIC + 1
        and al, ~4                      ; Unmask IRQ 2, through which it arrives.
        out FIRST_PIC + 1, al
        sti
        ret

unhook_interrupts:
        call stop_clock
        push 0
        pop es
        mov eax, [old_single_step]
        mov [es:SINGLE_STEP_VECTOR], eax
        mov eax, [old_dos]
        mov [es:DOS_VECTOR], eax
        mov eax, [old_clock]
        mov [es:CLOCK_VECTOR], eax
        ret

; Points the vector at ES:BX to the handler at CS:AX. Gives the old vector in ECX.
swap_vector:
        mov ecx, [es:bx]
        mov [es:bx], ax
        mov [es:bx + 2], cs
        ret

stop_clock:
        mov ax, 020Bh                   ; Register B: no periodic interrupt.
; Writes AH to the clock's register AL.
write_cmos:
        out CMOS_INDEX, al
        mov al, ah
        out CMOS_DATA, al
        ret

; Reads the clock's register C. It sends no further interrupt until that is done.
acknowledge_clock:
        mov al, 0Ch
        out CMOS_INDEX, al
        in al, CMOS_DATA
        ret

; ---------------------------------------------------------------------------------------------
; Watching the game, and following the plan
; ---------------------------------------------------------------------------------------------

; The real-time clock's interrupt. It works on a stack of its own, because the game's may be small.
on_clock:
        push ax
        cmp byte [cs:is_busy], 0
        jne .leave
        inc byte [cs:is_busy]
        mov [cs:game_stack], sp
        mov [cs:game_stack + 2], ss
        mov ax, cs
        mov ss, ax
        mov sp, clock_stack_top
        pushad
        push ds
        push es
        mov ds, ax

        call count_page_flip
        call watch_video_mode
        call write_record_if_due
        call follow_plan

        pop es
        pop ds
        popad
        lss sp, [cs:game_stack]
        dec byte [cs:is_busy]
.leave:
        call acknowledge_clock
        mov al, END_OF_INTERRUPT
        out SECOND_PIC, al
        out FIRST_PIC, al
        pop ax
        iret

; Counts a flip if the screen's start address has changed. The game may be in the middle of
; using the CRTC, so its index is put back.
count_page_flip:
        mov dx, CRTC_INDEX
        in al, dx
        mov cl, al
        mov al, 0Ch
        call read_crtc
        mov bh, al
        mov al, 0Dh
        call read_crtc
        mov bl, al
        mov al, cl
        out dx, al

        cmp bx, [screen_start]
        je .done
        mov [screen_start], bx
        inc byte [flips]
.done:
        ret

; Reads the CRTC's register AL into AL. DX must be CRTC_INDEX.
read_crtc:
        out dx, al
        inc dx
        in al, dx
        dec dx
        ret

; Ends the run if the game was in a graphics mode, and has now stayed in text mode for a while.
watch_video_mode:
        call read_video_mode
        cmp al, LAST_TEXT_MODE
        jbe .in_text_mode
        mov byte [text_mode_countdown], TICKS_IN_TEXT_MODE
.done:
        ret
.in_text_mode:
        cmp byte [text_mode_countdown], 0
        je .done
        dec byte [text_mode_countdown]
        jnz .done
        mov al, RECORD_IN_TEXT_MODE
        jmp end_plan

; Gives the BIOS's video mode in AL, and notes it for the next record.
read_video_mode:
        push 0
        pop es
        mov al, [es:BIOS_VIDEO_MODE]
        mov [record.video_mode], al
        ret

; Four times a second, tells the host that the machine is alive, and judges the flips so far.
write_record_if_due:
        dec word [ticks_until_record]
        jg .done
        les bx, [dos_busy_flag]         ; DOS must not be called while it is busy.
        cmp byte [es:bx], 0
        jne .done
        mov word [ticks_until_record], TICKS_A_RECORD
        mov al, RECORD_ALIVE
        call write_record

        cmp byte [flips], LIVELY_FLIPS
        mov byte [flips], 0
        jb .still
        cmp byte [lively_records], LIVELY_RECORDS
        jae .done
        inc byte [lively_records]
.done:
        ret
.still:
        mov byte [lively_records], 0
        ret

; Works on the current step of the plan, and moves on to the next if it is finished.
follow_plan:
        mov si, [steps_done]
        add si, si
        movzx cx, byte [plan.steps + si]
        mov al, [plan.steps + si + 1]
        inc word [ticks_in_step]
        cmp al, STEP_KEY
        je .key
        cmp al, STEP_WAIT
        je .wait
        cmp al, STEP_AWAIT_FLIPS
        je .await_flips
        cmp al, STEP_NUDGE
        je .nudge
        cmp al, STEP_SPEED_UP
        je .speed_up
        cmp al, STEP_HAND_OVER
        je stop_clock
        mov al, RECORD_PLAN_DONE
        jmp end_plan

.key:
        call send_scan_code
        jmp .next_step
.speed_up:
        call speed_up_timer
        jmp .next_step
.wait:
        imul cx, TICKS_A_SECOND / 16
        cmp [ticks_in_step], cx
        jae .next_step
        ret
.nudge:
        push cx
        call tap_key_if_still
        pop cx
.await_flips:
        cmp byte [lively_records], LIVELY_RECORDS
        jae .next_step
        imul cx, TICKS_A_SECOND
        mov al, RECORD_NO_FLIPS
        cmp [ticks_in_step], cx
        jae end_plan
        ret
.next_step:
        inc word [steps_done]
        mov word [ticks_in_step], 0
        ret

; Ends the plan for the reason in AL. Without a log a player is watching, and the game goes on.
end_plan:
        cmp byte [plan.is_logged], 0
        jne report_and_stop
        jmp stop_clock

; ---------------------------------------------------------------------------------------------
; Keys and the game's clock
; ---------------------------------------------------------------------------------------------

; Once a second, taps a key if the picture stands still. That ends a message, but not a hang.
; Every other key is Y, for Dave 2's question whether to continue after his last life.
; The high byte of `ticks_in_step` counts the seconds, and the low byte the ticks within one.
tap_key_if_still:
        mov cl, ENTER_KEY
        test byte [ticks_in_step + 1], 1
        jz .key_chosen
        mov cl, Y_KEY
.key_chosen:
        cmp byte [ticks_in_step], NUDGE_RELEASE_TICK
        je .release
        cmp byte [ticks_in_step], NUDGE_PRESS_TICK
        jne .done
        cmp byte [lively_records], 0
        je send_scan_code
.done:
        ret
.release:
        or cl, KEY_RELEASED
        jmp send_scan_code

; Gives the scan code in CL to the game. DOSBox 0.74 cannot put a byte into the keyboard's port,
; so the game's handler is called with the trap flag set, and `on_single_step` answers for the port.
send_scan_code:
        mov [scan_code], cl
        push 0
        pop es
        pushf                           ; This frame is where the handler's IRET returns to.
        push cs
        push .returned
        pushf                           ; This frame enters the handler.
        pop ax
        or ax, TRAP_FLAG
        push ax
        push dword [es:KEYBOARD_VECTOR]
        iret
.returned:
        ret

; Runs before each instruction of the game's keyboard handler. At the one that reads the keyboard's
; port, it supplies the scan code in its place, and turns the trap flag off.
on_single_step:
        push bp
        mov bp, sp
        push ds
        push si
        lds si, [bp + 2]
        cmp word [si], KEYBOARD_DATA << 8 | 0E4h        ; in al, 60h
        je .skip_two_bytes
        cmp byte [si], 0ECh                             ; in al, dx
        jne .leave
        cmp dx, KEYBOARD_DATA
        jne .leave
        jmp .skip_one_byte
.skip_two_bytes:
        inc word [bp + 2]
.skip_one_byte:
        inc word [bp + 2]
        mov al, [cs:scan_code]
        and word [bp + 6], ~TRAP_FLAG
.leave:
        pop si
        pop ds
        pop bp
        iret

; Makes each tick of the timer call the game's handler CX times.
speed_up_timer:
        mov [timer_calls], cx
        push 0
        pop es
        mov bx, TIMER_VECTOR
        mov ax, on_timer
        call swap_vector
        mov [game_timer], ecx
        ret

on_timer:
        push cx
        mov cx, [cs:timer_calls]
.again:
        pushf
        call far [cs:game_timer]
        loop .again
        pop cx
        iret

; ---------------------------------------------------------------------------------------------
; The log
; ---------------------------------------------------------------------------------------------

; Logs the files that the game opens and the text that it prints, and then lets DOS do the work.
; The text matters because a game may clear the screen after it has printed an error.
; A seek to the plan's offset is logged too. It shows that the game reads the wanted level.
on_dos_call:
        inc byte [cs:is_busy]
        pusha
        push es
        mov si, dx
        cmp ah, 3Dh                     ; Open a file.
        je .opens
        cmp ax, 4200h                   ; Seek to the offset CX:DX.
        je .seeks
        cmp ah, 40h                     ; Write to the handle BX. 1 and 2 are the screen.
        jne .pass_on
        dec bx
        cmp bx, 1
        ja .pass_on
        mov al, RECORD_PRINTED
.more_text:
        jcxz .pass_on
        call write_text_record
        jmp .more_text
.seeks:
        cmp dx, [cs:plan.watched_offset]
        jne .pass_on
        cmp cx, [cs:plan.watched_offset + 2]
        jne .pass_on
        mov al, RECORD_SOUGHT
        xor cx, cx
        call write_text_record
        jmp .pass_on
.opens:
        mov al, RECORD_OPENED
        mov cx, MAX_TEXT_LEN
        call write_text_record
.pass_on:
        pop es
        popa
        dec byte [cs:is_busy]
        jmp far [cs:old_dos]

; Logs a record of the kind in AL, with as many of the CX bytes at DS:SI as fit.
; Moves SI past those bytes, and takes them off CX.
write_text_record:
        push cs
        pop es
        mov bx, cx
        cmp cx, MAX_TEXT_LEN
        jbe .fits
        mov cx, MAX_TEXT_LEN
.fits:
        sub bx, cx
        mov [cs:text_record], al
        mov [cs:text_record + 1], cl
        mov di, text_record + 2
        cld
        rep movsb
        mov dx, text_record
        mov cx, RECORD_LEN
        call append_to_log
        mov cx, bx
        ret

; Writes the last record, of the kind in AL, and the screen. Then waits for the host to end DOSBox.
report_and_stop:
        push ax
        call read_video_mode
        pop ax
        call write_record
        call write_video_registers
        cmp byte [record.video_mode], LAST_TEXT_MODE
        ja .graphics
        call write_text_screen
        jmp .written
.graphics:
        call write_planes
.written:
        mov al, RECORD_END_OF_LOG
        call write_record
.idle:
        cli
        hlt
        jmp .idle

; Logs 32 registers of the CRTC, 32 of the attribute controller, and the 768 bytes of the palette.
write_video_registers:
        push 8000h                      ; The game's memory is free to use now.
        pop es
        xor di, di
        cld

        mov dx, CRTC_INDEX
        xor bl, bl
.crtc:
        mov al, bl
        call read_crtc
        stosb
        inc bl
        cmp bl, 32
        jb .crtc

        xor bl, bl
.attribute:
        mov dx, INPUT_STATUS            ; After this read, the controller expects an index.
        in al, dx
        mov dx, ATTRIBUTE_INDEX
        mov al, bl
        out dx, al
        inc dx
        insb
        inc bl
        cmp bl, 32
        jb .attribute

        mov dx, DAC_READ_INDEX
        xor al, al
        out dx, al
        mov dx, DAC_DATA
        mov cx, 768
        rep insb

        xor dx, dx
        mov cx, di
        jmp append_to_log

; Logs the 80x25 characters with their colours, and then the font.
write_text_screen:
        push 0B800h
        pop es
        xor dx, dx
        mov cx, 80 * 25 * 2
        call append_to_log
        les dx, [bios_font]
        mov cx, 256 * 16
        jmp append_to_log

; Logs the four planes of video memory, 64 KB each.
write_planes:
        mov dx, GRAPHICS_INDEX
        mov ax, 0005h                   ; Register 5: read mode 0.
        out dx, ax
        mov si, 0004h                   ; Register 4: the plane to read is the high byte.
.plane:
        mov dx, GRAPHICS_INDEX
        mov ax, si
        out dx, ax
        xor dx, dx
        mov cx, 8000h
        push 0A000h
        pop es
        call append_to_log
        push 0A800h
        pop es
        call append_to_log
        add si, 100h
        cmp si, 400h
        jb .plane
        ret

; Logs a record of the kind in AL.
write_record:
        mov [record.kind], al
        push cs
        pop es
        mov dx, record
        mov cx, RECORD_LEN
; Appends the CX bytes at ES:DX to the log. The host sees them only once the file is closed.
append_to_log:
        cmp byte [cs:plan.is_logged], 0
        je .done
        pusha
        push ds
        push dx
        push cx
        push cs
        pop ds
        mov dx, log_name
        mov ax, 3D01h                   ; Open for writing.
        call call_dos
        mov bx, ax
        xor cx, cx
        xor dx, dx
        mov ax, 4202h                   ; Seek to the end.
        call call_dos
        pop cx
        pop dx
        push es
        pop ds
        mov ah, 40h                     ; Write.
        call call_dos
        mov ah, 3Eh                     ; Close.
        call call_dos
        pop ds
        popa
.done:
        ret

; Calls DOS without passing through `on_dos_call`.
call_dos:
        pushf
        call far [cs:old_dos]
        ret

; ---------------------------------------------------------------------------------------------
; Data
; ---------------------------------------------------------------------------------------------

log_name:               db 'C:\XLAUNCH.LOG', 0
; The environment, and then the offsets and segments of the arguments and of two empty FCBs.
exec_block:             dw 0, plan.arguments, 0, 5Ch, 0, 6Ch, 0

old_single_step:        dd 0
old_dos:                dd 0
old_clock:              dd 0
game_timer:             dd 0
game_stack:             dd 0
dos_busy_flag:          dd 0
bios_font:              dd 0

screen_start:           dw 0
ticks_until_record:     dw TICKS_A_RECORD
steps_done:             dw 0
ticks_in_step:          dw 0
timer_calls:            dw 0
flips:                  db 0
lively_records:         db 0
text_mode_countdown:    db 0
scan_code:              db 0
; Set while the launcher is at work, so that the clock does not interrupt it.
is_busy:                db 0

record:
.kind:                  db 0
.video_mode:            db 0
.code:                  db 0
                        times RECORD_LEN - ($ - record) db 0
text_record:            times RECORD_LEN db 0

                        align 2, db 0
                        times 320 db 0
clock_stack_top:
                        times 96 db 0
main_stack_top:

; The host appends this.
                        absolute $
plan:
.is_logged:             resb 1
.program:               resb 15         ; A file name that ends in 0.
.arguments:             resb 64         ; A length, the text, and a carriage return.
.watched_offset:        resd 1
.steps:                 resw 96
end_of_plan:
