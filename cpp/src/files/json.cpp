#include "files/json.hpp"

#include <charconv>
#include <locale>
#include <set>
#include <sstream>

namespace spikeloom::core {

class JsonParser {
public:
    explicit JsonParser(std::string_view source) : rest_(source) {}

    Json document() {
        Json whole = value(0);
        skip_space();
        require(rest_.empty());
        return whole;
    }

private:
    static constexpr int DEEPEST = 32;

    static void require(bool sound) {
        if (!sound) damaged({"its header is not JSON"});
    }

    bool take(std::string_view word) {
        if (rest_.substr(0, word.size()) != word) return false;
        rest_.remove_prefix(word.size());
        return true;
    }

    bool take_one_of(std::string_view letters) {
        if (rest_.empty() || letters.find(rest_[0]) == letters.npos) return false;
        rest_.remove_prefix(1);
        return true;
    }

    void skip_space() {
        while (take_one_of(" \t\r\n")) {}
    }

    bool take_mark(std::string_view mark) {
        skip_space();
        return take(mark);
    }

    void digits() {
        require(take_one_of("0123456789"));
        while (take_one_of("0123456789")) {}
    }

    void number() {
        if (take("NaN")) return;
        take("-");
        if (take("Infinity")) return;
        if (!take("0")) digits();
        if (take(".")) digits();
        if (take_one_of("eE")) {
            take_one_of("+-");
            digits();
        }
    }

    void rest_of_string() {
        while (!take("\"")) {
            require(!rest_.empty() && static_cast<unsigned char>(rest_[0]) >= ' ');
            if (take("\\u"))
                for (int digit = 0; digit < 4; digit++) require(take_one_of("0123456789abcdefABCDEF"));
            else if (take("\\")) require(take_one_of("\"\\/bfnrt"));
            else rest_.remove_prefix(1);
        }
    }

    void rest_of_array(Json &array, int depth) {
        if (take_mark("]")) return;
        do array.items_.push_back(value(depth));
        while (take_mark(","));
        require(take_mark("]"));
    }

    void rest_of_object(Json &object, int depth) {
        if (take_mark("}")) return;
        std::set<std::string> keys;
        do {
            object.items_.push_back(value(depth));
            const auto [key, is_new] = keys.insert(object.items_.back().string());
            if (!is_new) damaged({"its header has ", quote(*key), " twice"});
            require(take_mark(":"));
            object.items_.push_back(value(depth));
        } while (take_mark(","));
        require(take_mark("}"));
    }

    Json value(int depth) {
        if (depth > DEEPEST) damaged({"its header is nested too deeply"});
        skip_space();
        Json found;
        const std::string_view start = rest_;
        if (take("null")) found.kind_ = Json::NOTHING;
        else if (take("true") || take("false")) found.kind_ = Json::BOOLEAN;
        else if (take("\"")) found.kind_ = Json::STRING;
        else if (take("[")) found.kind_ = Json::ARRAY;
        else if (take("{")) found.kind_ = Json::OBJECT;
        else found.kind_ = Json::NUMBER;
        if (found.kind_ == Json::STRING) rest_of_string();
        if (found.kind_ == Json::ARRAY) rest_of_array(found, depth + 1);
        if (found.kind_ == Json::OBJECT) rest_of_object(found, depth + 1);
        if (found.kind_ == Json::NUMBER) number();
        found.source_ = start.substr(0, start.size() - rest_.size());
        return found;
    }

    std::string_view rest_;
};

Json Json::parse(std::string_view source) { return JsonParser(source).document(); }

void Json::expect(Kind kind) const {
    static const char *const names[] = {"null", "true or false", "a number", "text", "a list", "an object"};
    if (kind_ != kind) damaged({"its header has ", printable(source_, 40), " in place of ", names[kind]});
}

bool Json::boolean() const {
    expect(BOOLEAN);
    return source_ == "true";
}

int64_t Json::whole(const char *what, int64_t low, int64_t high) const {
    int64_t number = 0;
    const char *const end = source_.data() + source_.size();
    const auto [stop, error] = std::from_chars(source_.data(), end, number);
    if (error != std::errc() || stop != end || number < low || number > high)
        damaged({what, " must be a whole number from ", low, " to ", high, ", not ", printable(source_, 40)});
    return number;
}

double Json::real() const {
    expect(NUMBER);
    std::istringstream stream{std::string(source_)};
    stream.imbue(std::locale::classic());  // The host may have chosen decimal commas.
    double number = 0;
    if (!(stream >> number)) damaged({"its header has ", printable(source_, 40), " in place of a finite number"});
    return number;
}

static uint32_t code_unit(std::string_view escape) {
    uint32_t unit = 0;
    std::from_chars(escape.data() + 2, escape.data() + 6, unit, 16);
    return unit;
}

static void append_utf8(std::string &words, uint32_t point) {
    const int more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    static const uint32_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    words += char(leads[more] | point >> 6 * more);
    for (int byte = more - 1; byte >= 0; byte--) words += char(0x80 | (point >> 6 * byte & 0x3F));
}

std::string Json::string() const {
    expect(STRING);
    std::string words;
    for (std::string_view rest = source_.substr(1, source_.size() - 2); !rest.empty();) {
        if (rest[0] != '\\') {
            words += rest[0];
            rest.remove_prefix(1);
        } else if (rest[1] != 'u') {
            const size_t control = std::string_view("bfnrt").find(rest[1]);
            words += control == rest.npos ? rest[1] : "\b\f\n\r\t"[control];
            rest.remove_prefix(2);
        } else {
            uint32_t point = code_unit(rest);
            rest.remove_prefix(6);
            if (point >> 10 == 0xD800 >> 10 && rest.substr(0, 2) == "\\u" && code_unit(rest) >> 10 == 0xDC00 >> 10) {
                point = 0x10000 + ((point & 0x3FF) << 10 | (code_unit(rest) & 0x3FF));
                rest.remove_prefix(6);
            }
            append_utf8(words, point);
        }
    }
    return words;
}

std::string Json::numeral() const {
    if (kind_ == STRING) return string();
    expect(NUMBER);
    return std::string(source_);
}

const std::vector<Json> &Json::items() const {
    expect(ARRAY);
    return items_;
}

std::vector<std::pair<std::string, const Json *>> Json::members() const {
    expect(OBJECT);
    std::vector<std::pair<std::string, const Json *>> pairs;
    for (size_t i = 0; i < items_.size(); i += 2) pairs.emplace_back(items_[i].string(), &items_[i + 1]);
    return pairs;
}

const Json *Json::find(std::string_view key) const {
    expect(OBJECT);
    for (size_t i = 0; i < items_.size(); i += 2)
        if (items_[i].string() == key) return &items_[i + 1];
    return nullptr;
}

const Json &Json::operator[](const char *key) const {
    const Json *found = find(key);
    if (!found) damaged({"its header lacks ", quote(key)});
    return *found;
}

}  // namespace spikeloom::core
